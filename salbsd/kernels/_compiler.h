// What the compiler and the CPU offer beyond C++17. Each use stands under one of these macros, beside a plain way that
// gives the same results. SALBSD_PORTABLE switches them all off, so that any compiler can test the plain ways.
#pragma once

#if defined(__GNUC__) && !defined(SALBSD_PORTABLE)  // GCC and clang
#define SALBSD_GNU 1
#else
#define SALBSD_GNU 0
#endif

// Whether SSE2's vectors can be used. They are part of every x86-64 CPU, so they need no compiler flag.
#if (defined(__SSE2__) || defined(_M_X64)) && !defined(SALBSD_PORTABLE)
#define SALBSD_SSE2 1
#else
#define SALBSD_SSE2 0
#endif

// Whether functions can be compiled for AVX2 and chosen at run time. The build with bounds checks tests the other way.
// So does Windows, where GCC does not align the stack for AVX2.
#if SALBSD_GNU && defined(__x86_64__) && !defined(_GLIBCXX_ASSERTIONS) && !defined(_WIN32)
#define SALBSD_AVX2 1
#else
#define SALBSD_AVX2 0
#endif

// Hints to the compiler: always inline this function, expect this condition to be false, and unroll this loop.
// A function that is inlined is compiled for its caller's instructions, so one body can serve both SSE2 and AVX2.
#if SALBSD_GNU
#define SALBSD_INLINED __attribute__((always_inline)) inline
#define SALBSD_SELDOM(condition) __builtin_expect(condition, false)
#define SALBSD_UNROLLED _Pragma("GCC unroll 8")
#else
#define SALBSD_INLINED inline
#define SALBSD_SELDOM(condition) (condition)
#define SALBSD_UNROLLED
#endif
