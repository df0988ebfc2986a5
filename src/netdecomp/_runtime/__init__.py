"""Compiling, caching, threads, interrupts, progress and checks of arguments."""
