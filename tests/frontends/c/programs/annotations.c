#include <limits.h>

int main(void)
{
    int most = INT_MAX, taken = 0;
    unsigned none = 0;
    //@ assert most + 1 > most && none - 1 < 0 && -1 < none;
    /*@ assert named: \true;
      @ assert (unsigned char)(none + 256) == 0; */
    //@ assert \false ==> \false ==> \false;
    //@ assert (none == 1 <==> most == 1) && 3 > 2 > 1 && !(0 <= most < 5);
    if (none)
        //@ assert \false;
        taken = 1;
    else
        /*@ assert !taken; */ taken = 2;
    //@ loop invariant other annotations are comments;
    const char *text = "//@ assert 0;";
    return (taken - 2) | (text[2] - '@') | (__LINE__ - 19);
}
