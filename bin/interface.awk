# readelf -W -S -d --dyn-syms LIBRARY | awk -f interface.awk FILE
# Writes to FILE what a link can learn from a shared library, unless FILE says the same already.
# It is awk because it follows every link of a library, and starting Node would take ten times as long.
BEGIN {
	file = ARGV[1]
	ARGC = 1
}

# The largest power of two that divides an address, up to 65536.
function alignment(address,    value, at, found) {
	for (at = length(address) - 3; at <= length(address); at++)
		value = value * 16 + index("0123456789abcdef", substr(address, at, 1)) - 1
	for (found = 1; found < 65536 && value % (found * 2) == 0; ) found *= 2
	return found
}

function note(line) {
	if (!(line in noted)) lines[noted[line] = ++count] = line
}

/^ *\[ *[0-9]+\]/ {
	sub(/^ *\[ */, "")
	section = $1 + 0
	aligned[section] = $NF + 0
	access[section] = $(NF - 3) !~ /W/ || $2 ~ /^\.(data|bss)\.rel\.ro/ ? "read-only" : "writable"
}

/^ *0x[0-9a-f]+ +\((SONAME|NEEDED)\)/ {
	if ($2 == "(SONAME)") isLibrary = 1
	$1 = ""
	note(substr($0, 2))
}

/^ *[0-9]+: / {
	# Some processors add a remark in brackets after the visibility.
	remark = ""
	if (match($0, / \[[^]]*\] /)) {
		remark = substr($0, RSTART, RLENGTH - 1)
		$0 = substr($0, 1, RSTART) substr($0, RSTART + RLENGTH)
	}
	# Unless the library is marked as GNU's, an indirect function or a unique symbol is shown by number, in several words.
	gsub(/ specific>: |>: /, ">")
	if ($5 == "LOCAL") next
	# What is not understood counts whole, address included.
	if ($6 !~ /^(DEFAULT|PROTECTED|HIDDEN|INTERNAL)$/ || $7 !~ /^([0-9]+|UND|ABS|COM)$/) {
		note($0 remark)
		next
	}
	name = $8
	for (at = 9; at <= NF; at++) if ($at !~ /^\([0-9]+\)$/) name = name " " $at
	line = name " " $4 " " $5 " " $6 remark
	if ($7 == "UND") line = line " undefined"
	else if ($7 == "ABS") line = line " at " $2
	# A program gets a copy of the data that it uses, laid out as in the library.
	else if ($4 !~ /FUNC/ && $4 != "<OS>10") {
		least = alignment($2)
		line = line " size " $3 " alignment " (aligned[$7] < least ? aligned[$7] : least) " " access[$7]
	}
	note(line)
}

END {
	# Where the library could not be read, it counts as changed.
	isSame = isLibrary
	while ((getline line < file) > 0) if (line in noted) matched++; else isSame = 0
	close(file)
	if (isSame && matched == count) exit
	printf "" > file
	for (at = 1; at <= count; at++) print lines[at] > file
}
