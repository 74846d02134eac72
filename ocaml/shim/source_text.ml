type t = { file : string; text : string; mutable lexbuf : Lexing.lexbuf option }

let file t = t.file

(* Text in a wide encoding starts with a mark, or has a zero beside its first letter. *)
let wide_encoding text =
  let starts_with prefix = String.starts_with ~prefix text in
  let is_zero at = at < String.length text && text.[at] = '\000' in
  if is_zero 2 && is_zero 3 || is_zero 0 && is_zero 1 then Some "UTF-32"
  else if starts_with "\xFF\xFE" || starts_with "\xFE\xFF" || is_zero 0 || is_zero 1 then
    Some "UTF-16"
  else None

let of_string ~file text =
  Failure_text.rendering @@ fun () ->
  let refuse = Location.raise_errorf ~loc:(Location.in_file file) "%s" in
  let starts_with prefix = String.starts_with ~prefix text in
  Limits.check_size file (String.length text);
  match wide_encoding text with
  | Some name -> refuse ("This file is in " ^ name ^ ", or is not text. Save it as UTF-8.")
  | None when starts_with "Caml1999" ->
      refuse "This is the output of a compiler or a ppx. Give the source or the .cmt file."
  | None when String.contains text '\r' && not (String.contains text '\n') ->
      refuse "The lines of this file end in CR alone, which OCaml rejects. Save it with LF or CRLF."
  | None when starts_with "\xEF\xBB\xBF" ->
      { file; text = String.sub text 3 (String.length text - 3); lexbuf = None }
  | None -> { file; text; lexbuf = None }

let read file =
  Failure_text.rendering @@ fun () ->
  let channel = open_in_bin file in
  Fun.protect ~finally:(fun () -> close_in channel) @@ fun () ->
  Limits.check_size file (in_channel_length channel);
  of_string ~file (really_input_string channel (in_channel_length channel))

let compile t run =
  Location.input_name := t.file;
  Location.input_lexbuf := t.lexbuf;
  Typecore.reset_delayed_checks ();
  Cmt_format.clear ();
  Env.reset_cache_toplevel ();
  Failure_text.rendering @@ fun () ->
  Warnings.without_warnings @@ fun () ->
  Limits.with_bounded_work ~source_bytes:(String.length t.text) run

let parse t parser check =
  let lexbuf = Lexing.from_string t.text in
  Location.init lexbuf t.file;
  t.lexbuf <- Some lexbuf;
  compile t (fun () ->
      Limits.check_tokens t.file t.text;
      Lexer.skip_hash_bang lexbuf;
      let parsed = parser lexbuf in
      (* A line that is too deeply nested is too long to quote. *)
      Location.input_lexbuf := None;
      Location.input_name := "";
      check parsed;
      parsed)

let harmless_directives = [ "load"; "require"; "directory"; "thread"; "warnings" ]

let script lexbuf =
  let definitions : Parsetree.toplevel_phrase -> Parsetree.structure = function
    | Ptop_def structure -> structure
    | Ptop_dir { pdir_name; _ } when List.mem pdir_name.txt harmless_directives -> []
    | Ptop_dir
        {
          pdir_name = { txt = "use"; _ };
          pdir_arg = Some { pdira_desc = Pdir_string "topfind"; _ };
          _;
        } ->
        []
    | Ptop_dir { pdir_name; pdir_loc; _ } ->
        Location.raise_errorf ~loc:pdir_loc
          "#%s is a directive of the toplevel, which is not run here.@ Name another file's values \
           through its module."
          pdir_name.txt
  in
  List.concat_map definitions (Parse.use_file lexbuf)

let has_directive text =
  let is_directive line =
    String.length line > 1 && line.[0] = '#' && line.[1] >= 'a' && line.[1] <= 'z'
  in
  List.exists is_directive (String.split_on_char '\n' text)

let implementation t =
  try parse t Parse.implementation Limits.check_structure
  with Failure_text.Rendered _ when has_directive t.text -> parse t script Limits.check_structure

let interface t = parse t Parse.interface Limits.check_signature

let expression t =
  parse t Parse.expression (fun parsed -> Limits.check_structure [ Ast_helper.Str.eval parsed ])
