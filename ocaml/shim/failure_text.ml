exception Rendered of string

let render failure =
  match (Location.error_of_exn failure, failure) with
  | Some (`Ok report), _ ->
      Location.reset ();
      Format.asprintf "%a" Location.print_report report
  | _, Sys_error message -> "Error: " ^ message
  | _, Stack_overflow -> "Error: " ^ !Location.input_name ^ " is nested too deeply."
  | _ -> "Error: OCaml failed on " ^ !Location.input_name ^ ": " ^ Printexc.to_string failure

let rendering run =
  try run () with
  | Rendered _ as rendered -> raise rendered
  | failure -> raise (Rendered (Utf8.repair (String.trim (render failure))))
