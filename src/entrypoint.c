// Registers the Rust entry points. Naming them here also keeps the linker from dropping them.

void R_init_gibbsr_extendr(void *dll);
void register_extendr_panic_hook(void);

void R_init_gibbsr(void *dll) {
  // Panics reach the user as R errors, so Rust prints nothing unless EXTENDR_BACKTRACE=1.
  register_extendr_panic_hook();
  R_init_gibbsr_extendr(dll);
}
