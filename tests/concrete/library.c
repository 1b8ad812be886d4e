/* Prints what the library does. The interpreter must print the same as the host's build. */
#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (int)(sizeof(array) / sizeof *(array))
#define EACH(i, array) for (int i = 0; i < COUNT(array); i++)

static const char *const texts[] = {"", "a", "ab,c d", "AB", " -12x", "0x1F", "0x", "077", "+.5e1z", "1e999",
                                    "0x1.8p1", "-inf", "99999999999999999999", "\377b"};
static const double reals[] = {0.0, -0.0, 0.5, -1.5, 2.5, 0.1, 1e-5, 99999.95, 999999.5, 1e21, DBL_MAX, INFINITY};

static int sign(int number) { return (number > 0) - (number < 0); }
static long at(const void *found, const char *start) { return found ? (const char *)found - start : -1; }
static double tidy(double number) { return isnan(number) ? 12345 : number; }

static void say(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list);
  va_end(list);
}

static void formats(void) {
  static const int numbers[] = {0, 7, -1, 255, INT_MIN};
  static const char *const whole[] = {"%d", "%+5d", "%-5i", "% d", "%05d", "%.0d", "%8.3d", "%u", "%#o", "%#06x",
                                      "%X", "%hhd", "%hu"};
  static const char *const fractional[] = {"%f", "%.0f", "%#.0f", "%+012.3f", "%e", "%.0E", "%g", "%#.3g", "%-12.0G",
                                           "%.17g", "%a", "%.1a"};
  EACH(f, whole) EACH(n, numbers) printf("|%d\n", printf(whole[f], numbers[n]));
  EACH(f, fractional) EACH(n, reals) printf("|%d\n", printf(fractional[f], reals[n]));
  say("%*d|%-*s|%.*s|%c|%%|%lld|%zu|%.25Lg\n", -4, 1, 3, "a", 2, "abc", 'x', LLONG_MIN, sizeof(int), 1 / 3.0L);
  char buffer[4];
  printf("%d %s\n", snprintf(buffer, sizeof buffer, "%d", 123456), buffer + 0);
}

static void strings(void) {
  EACH(i, texts) {
    const char *a = texts[i];
    printf("%zu %zu %ld %ld %ld\n", strlen(a), strnlen(a, 2), at(strchr(a, 'b'), a), at(strrchr(a, 0), a),
           at(memchr(a, 255, strlen(a)), a));
    EACH(j, texts) {
      const char *b = texts[j];
      char joined[64];
      strncat(strcat(strncpy(joined, a, 24), b), a, 2);
      printf("%d %d %zu %zu %ld %ld %zu\n", sign(strcmp(a, b)), sign(strncmp(a, b, 1)), strspn(a, b), strcspn(a, b),
             at(strstr(a, b), a), at(strpbrk(a, b), a), strlen(joined));
    }
  }
  char line[] = ",a,,bc d,";
  for (char *token = strtok(line, ", "); token; token = strtok(NULL, ", ")) puts(token);
  char shifted[] = "abcdef";
  puts(memmove(shifted + 1, shifted, 4));
  for (int c = EOF; c < 256; c++)
    printf("%d%d%d%d%d%d%d%d%d%d%d%d %d %d\n", !isalnum(c), !isalpha(c), !isblank(c), !iscntrl(c), !isdigit(c),
           !isgraph(c), !islower(c), !isprint(c), !ispunct(c), !isspace(c), !isupper(c), !isxdigit(c), tolower(c),
           toupper(c));
}

static void numbers_from_text(void) {
  static const int bases[] = {0, 10, 16, 36};
  char *end;
  EACH(i, texts) {
    EACH(b, bases) {
      errno = 0;
      long value = strtol(texts[i], &end, bases[b]);
      printf("%ld %ld %d ", value, at(end, texts[i]), errno == ERANGE);
      printf("%llu\n", strtoull(texts[i], NULL, bases[b]));
    }
    double value = strtod(texts[i], &end);
    printf("%a %ld\n", value, at(end, texts[i]));
  }
  static const char *const lines[] = {"", "12 abc 2.5", "0x1f,ab", "-3 a-1", "x"};
  EACH(i, lines) {
    int number = 0, used = 0;
    char word[8] = "";
    double real = 0;
    int count = sscanf(lines[i], "%i %2[a-b]%*c%lf%n", &number, word, &real, &used);
    printf("%d %d %s %g %d\n", count, number, word, real, used);
  }
}

static void mathematics(void) {
  double (*const functions[])(double) = {fabs, floor, ceil, trunc, round, rint, sqrt, exp, log, sin, atan};
  EACH(n, reals) {
    EACH(f, functions) printf("%a ", tidy(functions[f](reals[n])));
    double whole, part = modf(reals[n], &whole);
    int exponent;
    double fraction = frexp(reals[n], &exponent);
    printf("%a %a %a %d %a %a\n", whole, part, fraction, exponent, tidy(fmod(7, reals[n])), copysign(1, reals[n]));
  }
  printf("%d %d %ld\n", div(-7, 2).quot, div(-7, 2).rem, labs(-3));
}

static void files(void) {
  FILE *file = tmpfile();
  char line[6];
  int number = 0;
  fprintf(file, "%d first\nsecond", 42);
  rewind(file);
  printf("%d ", fscanf(file, "%d", &number));
  printf("%d %c", number, ungetc('_', file));
  while (fgets(line, sizeof line, file)) printf("[%s]", line);
  printf("%d %ld\n", !feof(file), ftell(file));
  fseek(file, -3, SEEK_END);
  printf("%zu ", fread(line, 2, 3, file));
  printf("%d\n", fgetc(file));
  fclose(file);
}

static int ascending(const void *left, const void *right) { return *(const int *)left - *(const int *)right; }
static void first_registered(void) { puts("runs last"); }
static void last_registered(void) { puts("runs first"); }
static jmp_buf landing;

int main(void) {
  formats();
  strings();
  numbers_from_text();
  mathematics();
  files();
  int *sorted = calloc(2, sizeof *sorted), key = 5;
  sorted[0] = 5;
  sorted = realloc(sorted, 3 * sizeof *sorted);
  sorted[2] = -2;
  qsort(sorted, 3, sizeof *sorted, ascending);
  printf("%d %d %ld\n", sorted[0], sorted[1], at(bsearch(&key, sorted, 3, sizeof key, ascending), (char *)sorted));
  free(sorted);
  atexit(first_registered);
  atexit(last_registered);
  if (setjmp(landing) == 1) exit(0);
  longjmp(landing, 0);
}
