open Parsetree

let most_mebibytes = 8

let check_size file bytes =
  if bytes > most_mebibytes lsl 20 then
    Location.raise_errorf ~loc:(Location.in_file file)
      "This file is longer than the limit of %d MiB. Split it into several units." most_mebibytes

let most_tokens = 1_500_000

(* Parsing takes far longer than counting. It reports the lexical errors. *)
let check_tokens file text =
  let rec exceeds lexbuf count =
    match Lexer.token lexbuf with
    | EOF | (exception Lexer.Error _) -> false
    | _ -> count >= most_tokens || exceeds lexbuf (count + 1)
  in
  Lexer.init ();
  if String.length text > most_tokens && exceeds (Lexing.from_string text) 0 then
    Location.raise_errorf ~loc:(Location.in_file file)
      "This file has more than the limit of %d tokens. Split it into several units." most_tokens

(* A link of a chain, such as a list or a sequence, is cheaper to type than other nesting. *)
let longest_chain = 50_000
let deepest_nesting = 10_000
let deepest_module = 200
let level = longest_chain / deepest_nesting
let module_level = longest_chain / deepest_module

(* The type checker compares each case with all those before it. *)
let most_cases = 10_000

let check_cases cases =
  match List.nth_opt cases most_cases with
  | Some case ->
      Location.raise_errorf ~loc:case.pc_lhs.ppat_loc
        "This match has more than the limit of %d cases. Split it, or use a table." most_cases
  | None -> ()

let weight expression =
  match expression.pexp_desc with
  | Pexp_construct ({ txt = Lident "::"; _ }, Some { pexp_desc = Pexp_tuple _; _ }) -> 1 - level
  | Pexp_sequence _ | Pexp_let _ | Pexp_ifthenelse _ -> 1
  | _ -> level

let depth_checker () =
  let depth = ref 0 in
  let deeper loc by visit iterator node =
    depth := !depth + by;
    if !depth > longest_chain + (10 * level) then
      Location.raise_errorf ~loc:{ loc with loc_end = loc.Location.loc_start }
        "This code is nested too deeply.@ The limit is %d levels, or %d elements of a list or a \
         sequence, or %d modules.@ Split it into several definitions."
        deepest_nesting longest_chain deepest_module;
    visit iterator node;
    depth := !depth - by
  in
  let default = Ast_iterator.default_iterator in
  {
    default with
    expr = (fun self it -> deeper it.pexp_loc (weight it) default.expr self it);
    cases =
      (fun self all ->
        check_cases all;
        default.cases self all);
    pat =
      (fun self it ->
        let by = match it.ppat_desc with Ppat_or _ -> 1 | _ -> level in
        deeper it.ppat_loc by default.pat self it);
    typ = (fun self it -> deeper it.ptyp_loc level default.typ self it);
    module_expr = (fun self it -> deeper it.pmod_loc module_level default.module_expr self it);
    module_type = (fun self it -> deeper it.pmty_loc module_level default.module_type self it);
    class_expr = (fun self it -> deeper it.pcl_loc level default.class_expr self it);
  }

let check_structure structure =
  let checker = depth_checker () in
  checker.structure checker structure

let check_signature signature =
  let checker = depth_checker () in
  checker.signature checker signature

let most_heap_gibibytes = 2

(* The words that typing may allocate: a fixed part for functors, and a part per byte of source. *)
let base_words = 1e9
let words_per_byte = 1000.

(* The check runs after each minor collection, as the finaliser of a value that is already dead. *)
let with_bounded_work ~source_bytes run =
  let heap_bytes () = (Gc.quick_stat ()).heap_words * (Sys.word_size / 8) in
  let most_heap = heap_bytes () + (most_heap_gibibytes lsl 30) in
  let most_words = Gc.minor_words () +. base_words +. (words_per_byte *. float source_bytes) in
  let is_running = ref true in
  let rec watch () = Gc.finalise_last check (Sys.opaque_identity (ref ()))
  and check () =
    if !is_running then begin
      watch ();
      if Gc.minor_words () > most_words || heap_bytes () > most_heap then
        Location.raise_errorf ~loc:(Location.in_file !Location.input_name)
          "OCaml's type checker has reached the limit on its work for this file.@ Some type in it \
           may double in size at each definition."
    end
  in
  watch ();
  match run () with
  | result ->
      is_running := false;
      result
  | exception failure ->
      is_running := false;
      raise failure
