(** The entry points, which are registered for Rust to call by name.

    - [raml_standard_library ()] is the folder of the installed Stdlib.
    - [raml_load job] exports one unit, or gives the compiler's message.

    [src/frontend/runtime.rs] declares the same types and documents them. *)

type origin =
  | Source of { file : string; cached : string option }
  | Compiled of string
  | Stream of { file : string; text : string }
  | Embedded of { file : string; text : string }

type job = {
  request : int;
  interfaces : (string * string) array;
  library : (string * string) array;
  name : string;
  origin : origin;
  interface : string option;
  expression : string option;
  is_standard : bool;
  describes_types : bool;
}

type outcome = Loaded of Tree.compilation_unit | Failed of string
