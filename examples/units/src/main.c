#include <convert.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  double result;
  if (argc != 4) {
    fprintf(stderr, "usage: units AMOUNT FROM TO\n");
    return 2;
  }
  if (!convert(atof(argv[1]), argv[2], argv[3], &result)) {
    fprintf(stderr, "units: cannot convert %s to %s\n", argv[2], argv[3]);
    return 1;
  }
  printf("%g\n", result);
  return 0;
}
