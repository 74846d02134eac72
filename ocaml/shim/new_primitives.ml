let name = function
  | "caml_array_make" | "caml_floatarray_make" -> "caml_make_vect"
  | "caml_array_create_float" -> "caml_make_float_vect"
  | "caml_floatarray_append" -> "caml_array_append"
  | "caml_floatarray_fill" -> "caml_array_fill"
  | "caml_floatarray_sub" -> "caml_array_sub"
  | unchanged -> unchanged

let source = function
  | "%atomic_load" -> Some "fun cell -> !cell"
  | "%atomic_exchange" -> Some "fun cell next -> let old = !cell in cell := next; old"
  | "%atomic_cas" -> Some "fun cell seen next -> !cell == seen && (cell := next; true)"
  | "%atomic_fetch_add" -> Some "fun cell step -> let old = !cell in cell := old + step; old"
  | _ -> None

let definition (primitive : Primitive.description) (location : Location.t) =
  let typed text =
    let lexbuf = Lexing.from_string text in
    Lexing.set_position lexbuf location.loc_start;
    Lexing.set_filename lexbuf location.loc_start.pos_fname;
    Typecore.type_expression (Sources.standard_env ()) (Parse.expression lexbuf)
  in
  Option.map typed (source primitive.prim_name)
