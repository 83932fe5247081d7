//! Runs chains: threads, seeding, warm-up, thinning, progress, interrupts and resuming.
