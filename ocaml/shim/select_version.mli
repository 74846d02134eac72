(** A preprocessor that keeps the parts of a file that suit this compiler.

    It knows [#if OCAML >= 5.2], [#elif OCAML >= 5.1], [#else] and [#endif],
    each alone on a line and not nested. Line numbers stay as they are. *)
