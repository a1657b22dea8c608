/* Included in every kernel under glibc, so that a wheel built on a new system runs on glibc 2.28. */

/* By default the linker takes each function's newest version, and these got one after 2.28. */
#if defined(__x86_64__)
#define FIRST_VERSION_OF(name) __asm__(".symver " #name "," #name "@GLIBC_2.2.5");
#elif defined(__aarch64__)
#define FIRST_VERSION_OF(name) __asm__(".symver " #name "," #name "@GLIBC_2.17");
#else
#define FIRST_VERSION_OF(name)
#endif
FIRST_VERSION_OF(exp)
FIRST_VERSION_OF(exp2)
FIRST_VERSION_OF(hypot)
FIRST_VERSION_OF(log)
FIRST_VERSION_OF(log2)
FIRST_VERSION_OF(pow)

/* It moved to another library in 2.32. On Linux, sigprocmask too acts on one thread. */
#define pthread_sigmask sigprocmask
