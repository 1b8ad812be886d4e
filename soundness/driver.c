/* Runs each program of a batch in a process of its own.
 * A line of standard input is a program's number, how many inputs follow, and the inputs. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

extern int (*const programs[])(void);

static long long inputs[64];
static int count, taken;

/* As in the interpreter, the last one repeats. */
long long input(void) { return inputs[taken < count - 1 ? taken++ : taken]; }

int main(void) {
  int program;
  setvbuf(stdout, NULL, _IONBF, 0);
  /* A child that exits must not find buffered input, which it would hand back to the parent. */
  setvbuf(stdin, NULL, _IONBF, 0);
  while (scanf("%d %d", &program, &count) == 2) {
    for (int i = 0; i < count; i++)
      if (scanf("%lld", &inputs[i]) != 1) return 1;
    if (fork() == 0) {
      /* After a fault that the sanitizers miss, a loop may never end. */
      struct itimerval limit = {.it_value = {.tv_usec = 200000}};
      setitimer(ITIMER_VIRTUAL, &limit, NULL);
      programs[program]();
      exit(0);
    }
    int status;
    wait(&status);
    printf("\n== signal %d\n", WIFSIGNALED(status) ? WTERMSIG(status) : 0);
  }
  return 0;
}
