open Parsetree

let most_mebibytes = 8

let check_size file bytes =
  if bytes > most_mebibytes lsl 20 then
    Location.raise_errorf ~loc:(Location.in_file file)
      "This file is longer than the limit of %d MiB. Split it into several units." most_mebibytes

(* A link of a chain, such as a list or a sequence, is cheaper to type than other nesting. *)
let longest_chain = 50_000
let deepest_nesting = 10_000
let level = longest_chain / deepest_nesting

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
         sequence.@ Split it into several definitions."
        deepest_nesting longest_chain;
    visit iterator node;
    depth := !depth - by
  in
  let default = Ast_iterator.default_iterator in
  {
    default with
    expr = (fun self it -> deeper it.pexp_loc (weight it) default.expr self it);
    pat =
      (fun self it ->
        let by = match it.ppat_desc with Ppat_or _ -> 1 | _ -> level in
        deeper it.ppat_loc by default.pat self it);
    typ = (fun self it -> deeper it.ptyp_loc level default.typ self it);
    module_expr = (fun self it -> deeper it.pmod_loc level default.module_expr self it);
    module_type = (fun self it -> deeper it.pmty_loc level default.module_type self it);
    class_expr = (fun self it -> deeper it.pcl_loc level default.class_expr self it);
  }

let check_structure structure =
  let checker = depth_checker () in
  checker.structure checker structure

let check_signature signature =
  let checker = depth_checker () in
  checker.signature checker signature

let most_heap_gibibytes = 2

let with_bounded_heap run =
  let heap_bytes () = (Gc.quick_stat ()).heap_words * (Sys.word_size / 8) in
  let limit = heap_bytes () + (most_heap_gibibytes lsl 30) in
  let check () =
    if heap_bytes () > limit then
      Location.raise_errorf ~loc:(Location.in_file !Location.input_name)
        "Typing this file takes more than the limit of %d GiB of memory.@ Some type in it may \
         double in size at each definition."
        most_heap_gibibytes
  in
  let alarm = Gc.create_alarm check in
  match run () with
  | result ->
      Gc.delete_alarm alarm;
      result
  | exception failure ->
      Gc.delete_alarm alarm;
      raise failure
