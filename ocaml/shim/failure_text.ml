exception Rendered of string

let from_dune = "build it with `dune build @check`, which writes the .cmt files that are read then"

let not_ascii = "This is not an ASCII character. It may be a no-break space or a typographic quote."

let contains text words =
  match Misc.search_substring words text 0 with _ -> true | exception Not_found -> false

let derives () =
  match !Location.input_lexbuf with
  | Some lexbuf -> contains (Bytes.to_string lexbuf.lex_buffer) "[@@deriving"
  | None -> false

(* What the compiler's own message leaves a user of this tool to guess. *)
let advice failure message =
  match failure with
  | Env.Error (Lookup_error (_, _, Unbound_module (Lident _))) ->
      Some ("If it is in a library, give its folder with -I. In a dune project, " ^ from_dune ^ ".")
  | Env.Error (Lookup_error (_, _, Unbound_value _)) when derives () ->
      Some ("If a ppx derives it, that has not run. Give the .cmt file, or " ^ from_dune ^ ".")
  | Lexer.Error (Illegal_character byte, _) when byte >= '\128' -> Some not_ascii
  | Lexer.Error _ when contains message "Invalid character U+" -> Some not_ascii
  | _ when contains message "Error: Uninterpreted extension" ->
      Some ("This file needs a ppx, which has not run. Give its .cmt file, or " ^ from_dune ^ ".")
  | _ -> None

let render failure =
  match (Location.error_of_exn failure, failure) with
  | Some (`Ok report), _ -> (
      Location.reset ();
      let message = String.trim (Format.asprintf "%a" Location.print_report report) in
      match advice failure message with Some text -> message ^ "\nHint: " ^ text | None -> message)
  | _, Sys_error message -> "Error: " ^ message
  | _, Stack_overflow -> "Error: " ^ !Location.input_name ^ " is nested too deeply."
  | _, Out_of_memory -> "Error: there is not enough memory to read " ^ !Location.input_name ^ "."
  | _ -> "Error: OCaml failed on " ^ !Location.input_name ^ ": " ^ Printexc.to_string failure

let rendering run =
  try run () with
  | Rendered _ as rendered -> raise rendered
  | failure -> raise (Rendered (Utf8.repair (render failure)))

let fail format =
  Printf.ksprintf (fun text -> raise (Rendered ("Error: " ^ Utf8.repair text))) format
