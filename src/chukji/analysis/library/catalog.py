"""Which functions have a model: by module and model, the signature and the names.

A signature is the result, a colon and the parameters: `i`nteger, si`z`e, `p`ointer, `f`loat, and
`.` for any more. A result of `*` is of any type.
"""

from __future__ import annotations

from typing import Final

#: The name of every function that the caller of a library has supplied.
CALLBACK: Final = "a callback"
#: That of one which replaces a standard function, by that function's name.
CALLBACK_LIKE: Final = {name: f"a callback like {name}" for name in ("malloc", "calloc", "realloc", "free")}


def _widths(names: str, suffixes: str) -> str:
    return " ".join([name + suffix for name in names.split() for suffix in ["", *suffixes.split()]])


_MODELS: Final[dict[str, dict[str, tuple[str, str]]]] = {
    "heap": {
        "malloc": ("p:z", "malloc"),
        "calloc": ("p:zz", "calloc"),
        "aligned_alloc": ("p:zz", "aligned_alloc memalign"),
        "posix_memalign": ("i:pzz", "posix_memalign"),
        "realloc": ("p:pz", "realloc"),
        "reallocarray": ("p:pzz", "reallocarray"),
        "free": ("*:p", "free"),
        "alloca": ("p:z", "alloca"),
    },
    "bytes_": {
        "memcpy": ("p:ppz", "memcpy mempcpy memmove wmemcpy wmemmove"),
        "memset": ("p:piz", "memset wmemset"),
        "bzero": ("*:pz", "bzero explicit_bzero"),
        "memcmp": ("i:ppz", "memcmp bcmp wmemcmp"),
        "memchr": ("p:piz", "memchr wmemchr"),
        "memccpy": ("p:ppiz", "memccpy"),
        "make_unknown": ("*:pz", "__chukji_make_unknown"),
    },
    "strings": {
        "strlen": ("i:p", "strlen wcslen"),
        "strnlen": ("i:pz", "strnlen wcsnlen"),
        "strcpy": ("p:pp", "strcpy stpcpy wcscpy"),
        "strncpy": ("p:ppz", "strncpy stpncpy wcsncpy"),
        "strcat": ("p:pp", "strcat wcscat"),
        "strncat": ("p:ppz", "strncat wcsncat"),
        "strlcpy": ("i:ppz", "strlcpy"),
        "strxfrm": ("i:ppz", "strxfrm"),
        "strcmp": ("i:pp", "strcmp strcoll strcasecmp wcscmp"),
        "strncmp": ("i:ppz", "strncmp strncasecmp wcsncmp"),
        "strchr": ("p:pi", "strchr strrchr index rindex wcschr wcsrchr"),
        "strstr": ("p:pp", "strstr wcsstr"),
        "strspn": ("i:pp", "strspn strcspn wcsspn wcscspn"),
        "strpbrk": ("p:pp", "strpbrk wcspbrk"),
        "strtok": ("p:pp", "strtok"),
        "strtok_r": ("p:ppp", "strtok_r"),
        "strsep": ("p:pp", "strsep"),
        "strdup": ("p:p", "strdup wcsdup"),
        "strndup": ("p:pz", "strndup"),
    },
    "numbers": {
        "strtol": ("i:ppi", "strtol strtoll strtoul strtoull strtoimax strtoumax"),
        "atoi": ("i:p", "atoi atol atoll"),
        "strtod": ("f:pp", "strtod strtof strtold"),
        "atof": ("f:p", "atof"),
        "absolute": ("i:i", "abs labs llabs imaxabs"),
        "div": ("*:ii", "div ldiv lldiv imaxdiv"),
        "rand": ("i:", "rand random lrand48"),
        "drand48": ("f:", "drand48"),
        "srand": ("*:i", "srand srandom srand48"),
    },
    "characters": {
        "classify": (
            "i:i",
            "isalnum isalpha isblank iscntrl isdigit isgraph "
            "islower isprint ispunct isspace isupper isxdigit",
        ),
        "change_case": ("i:i", "tolower toupper"),
    },
    "bits": {
        "count": ("i:i", _widths("clz ctz ffs popcount parity clrsb", "l ll")),
        "reverse": ("i:i", _widths("bswap bitreverse", "8 16 32 64")),
        "rotate": ("i:ii", _widths("rotateleft rotateright", "8 16 32 64")),
        "network_order": ("i:i", "htons htonl ntohs ntohl"),
        "expect": ("i:ii.", "expect expect_with_probability"),
    },
    "mathematics": {
        "monotonic": (
            "f:f",
            _widths("exp exp2 expm1 log log2 log10 log1p cbrt asin acos atan sinh tanh", "f l")
            + " "
            + _widths("asinh acosh atanh erf erfc cosh sqrt", "f l"),
        ),
        "periodic": ("f:f", _widths("sin cos tan", "f l")),
        "gamma": ("f:f", _widths("tgamma lgamma", "f l")),
        "fabs": ("f:f", _widths("fabs", "f l")),
        "rounded": ("f:f", _widths("floor ceil trunc round rint nearbyint", "f l")),
        "rounded_to_integer": ("i:f", _widths("lround llround lrint llrint", "f l")),
        "power": ("f:ff", _widths("pow", "f l")),
        "atan2": ("f:ff", _widths("atan2", "f l")),
        "hypot": ("f:ff", _widths("hypot", "f l")),
        "fmod": ("f:ff", _widths("fmod remainder", "f l")),
        "extreme": ("f:ff", _widths("fmin fmax", "f l")),
        "fdim": ("f:ff", _widths("fdim", "f l")),
        "copysign": ("f:ff", _widths("copysign", "f l")),
        "ldexp": ("f:fi", _widths("ldexp scalbn scalbln", "f l")),
        "frexp": ("f:fp", _widths("frexp", "f l")),
        "modf": ("f:fp", _widths("modf", "f l")),
        "fesetround": ("i:i", "fesetround"),
    },
    "printing": {
        "printf": ("i:p.", "printf vprintf wprintf vwprintf"),
        "fprintf": ("i:pp.", "fprintf vfprintf fwprintf vfwprintf"),
        "dprintf": ("i:ip.", "dprintf vdprintf"),
        "sprintf": ("i:pp.", "sprintf vsprintf"),
        "snprintf": ("i:pzp.", "snprintf vsnprintf swprintf vswprintf"),
        "asprintf": ("i:pp.", "asprintf vasprintf"),
    },
    "scanning": {
        "scanf": ("i:p.", "scanf vscanf"),
        "fscanf": ("i:pp.", "fscanf vfscanf"),
        "sscanf": ("i:pp.", "sscanf vsscanf"),
    },
    "streams": {
        "fopen": ("p:pp", "fopen popen"),
        "fdopen": ("p:ip", "fdopen"),
        "freopen": ("p:ppp", "freopen"),
        "tmpfile": ("p:", "tmpfile"),
        "fclose": ("i:p", "fclose pclose"),
        "fflush": ("i:p", "fflush"),
        "query": ("*:p", "feof ferror clearerr rewind ftell ftello fileno"),
        "fseek": ("i:pii", "fseek fseeko"),
        "position": ("i:pp", "fgetpos fsetpos"),
        "setvbuf": ("*:pp.", "setvbuf setbuf"),
        "fgetc": ("i:p", "fgetc getc"),
        "getchar": ("i:", "getchar"),
        "fputc": ("i:ip", "fputc putc ungetc"),
        "putchar": ("i:i", "putchar"),
        "fgets": ("p:pip", "fgets"),
        "gets": ("p:p", "gets"),
        "getline": ("i:ppp", "getline"),
        "fputs": ("i:pp", "fputs"),
        "puts": ("i:p", "puts"),
        "perror": ("*:p", "perror"),
        "fread": ("i:pzzp", "fread"),
        "fwrite": ("i:pzzp", "fwrite"),
    },
    "system": {
        "errno_location": ("p:", "__errno_location __errno __error"),
        "getenv": ("p:p", "getenv secure_getenv"),
        "strerror": ("p:i", "strerror"),
        "setlocale": ("p:ip", "setlocale"),
        "localeconv": ("p:", "localeconv"),
        "system": ("i:p", "system"),
        "on_path": ("i:p.", "remove unlink rmdir mkdir chdir access open creat"),
        "rename": ("i:pp", "rename"),
        "on_number": ("i:i", "close dup isatty fsync sleep usleep"),
        "read": ("i:ipz.", "read pread"),
        "write": ("i:ipz.", "write pwrite"),
        "getpid": ("i:", "getpid getppid"),
    },
    "times": {
        "time": ("i:p", "time"),
        "clock": ("i:", "clock"),
        "difftime": ("f:ii", "difftime"),
        "clock_gettime": ("i:ip", "clock_gettime"),
        "timespec_get": ("i:pi", "timespec_get"),
        "gettimeofday": ("i:pp", "gettimeofday"),
        "localtime": ("p:p.", "localtime gmtime localtime_r gmtime_r"),
        "mktime": ("i:p", "mktime"),
        "asctime": ("p:p", "asctime ctime"),
        "strftime": ("i:pzpp", "strftime"),
    },
    "sorting": {"qsort": ("*:pzzp", "qsort"), "bsearch": ("p:ppzzp", "bsearch")},
    "control": {
        "abort": ("*:.", "abort trap _Exit _exit"),
        "exit_": ("*:i", "exit quick_exit"),
        "atexit": ("i:p", "atexit at_quick_exit"),
        "longjmp": ("*:pi", "longjmp _longjmp siglongjmp"),
        "assertion_failed": ("*:.", "__assert_fail __assert_func __assert reach_error __VERIFIER_error"),
        "assume": ("*:i", "__VERIFIER_assume"),
        "signal": ("*:ip.", "signal sigaction sigset bsd_signal sysv_signal"),
        "thread": ("*:p.", "pthread_create thrd_create clone"),
        "context": ("*:p.", "setcontext swapcontext makecontext"),
    },
}

#: By name: the module, the model and the signature.
MODELS: Final = {
    name: (module, model, signature)
    for module, models in _MODELS.items()
    for model, (signature, names) in models.items()
    for name in names.split()
}

MODELS[CALLBACK] = ("callbacks", "callback", "*:.")
MODELS[CALLBACK_LIKE["malloc"]] = MODELS[CALLBACK_LIKE["calloc"]] = ("callbacks", "allocator", "p:.")
MODELS[CALLBACK_LIKE["realloc"]] = MODELS["realloc"]
MODELS[CALLBACK_LIKE["free"]] = ("callbacks", "deallocator", "*:.")

#: The functions of these modules may leave anything in `errno`. The others say what they do to it.
SETTING_ERRNO: Final = ("printing", "scanning", "streams", "times")

#: What `_FORTIFY_SOURCE` calls, with the positions of the arguments that the plain function lacks.
FORTIFIED: Final = {
    **{
        f"__{name}_chk": (3,)
        for name in ["memcpy", "mempcpy", "memmove", "memset", "strncpy", "stpncpy", "strncat"]
    },
    **{f"__{name}_chk": (2,) for name in ("strcpy", "stpcpy", "strcat")},
    **{f"__{name}_chk": (0,) for name in ("printf", "vprintf")},
    **{f"__{name}_chk": (1,) for name in ("fprintf", "vfprintf", "fgets", "fread")},
    **{f"__{name}_chk": (1, 2) for name in ("sprintf", "vsprintf")},
    **{f"__{name}_chk": (2, 3) for name in ("snprintf", "vsnprintf")},
    "__longjmp_chk": (),
}
