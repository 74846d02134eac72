(* Each function of unit is run by [eval] and by ocamlopt's code. Under [alloc], an [exact_] one
   measures what the native one allocates, and a [covers_] one measures no less. *)

let hide = Sys.opaque_identity
let keep x = ignore (Sys.opaque_identity x)
let n = hide 20
let x = hide 1.5
let big = hide 7L
let yes = hide true
let text = hide "twenty-three characters"
let ints = List.init n Fun.id
let floats = List.map float_of_int ints
let row = Array.of_list floats
let table = Array.make n ints

type shape = Dot | Circle of int | Box of int * int | Named of { name : string; mutable size : int }
type point = { mutable px : float; py : float }
type mixed = { weight : float; count : int }
type wrapped = Wrapped of int list [@@unboxed]

exception Found of int * int

let origin = hide { px = 0.0; py = 1.0 }
let heavy = hide { weight = 2.0; count = 1 }

(* Data *)
let exact_constructors () = keep [ Dot; Circle n; Box (n, n); Named { name = text; size = 1 } ]
let exact_constants () = keep ([ 1; 2; 3 ], Some (Box (1, 2)), `Tag "a", 2.5)
let exact_ending_in_constants () = keep (Some (keep n; 0), `Items (let _ = hide n in []))
let exact_tags () = keep (`A n, `B, `C (n, n))
let exact_unboxed () = keep (Wrapped ints)
let exact_matched_tuple () = match (n, text) with 0, _ -> () | _, s -> keep s
let exact_update () = keep { heavy with count = n }
let exact_arrays () = keep ([| n; n |], [||], Array.make n 0, Array.sub table 1 3)
let exact_long_array () = keep (Array.make (100 * n) 0)
let exact_bytes () = keep (Bytes.create n, text ^ text, String.sub text 0 8)
let covers_numbers_as_text () = keep (string_of_int max_int, string_of_float x, Int64.to_string big)

let exact_references () =
  let total = ref 0 and shared = ref 0 in
  for i = 1 to n do total := !total + i done;
  keep (!total, shared)

(* Exceptions and suspensions *)
let exact_raise () = try raise (Found (n, n)) with Found _ -> ()
let exact_constant_raise () = try raise Not_found with Not_found -> ()
let exact_failwith () = try failwith text with Failure _ -> ()
let exact_assertion () = try assert (n < 0) with Assert_failure _ -> ()
let exact_out_of_bounds () = try keep table.(n) with Invalid_argument _ -> ()
let covers_failed_check () = keep (try table.(n) :: [ heavy.count :: ints ] with _ -> [ ints ])
let covers_failed_first_check () = try keep (heavy.count, Some table.(n)) with _ -> keep (Some n)
let covers_failed_conversion () = try keep (int_of_string text) with Failure _ -> ()
let covers_failed_make () = try keep (Array.make (-n) 0) with Invalid_argument _ -> ()

let exact_local_exception () =
  let exception Stop in
  try List.iter (fun i -> if i > 3 then raise Stop) ints with Stop -> ()

let exact_lazy () =
  let k = hide 1 in
  keep (Lazy.force (hide (lazy (k + 1))))

let exact_failed_lazy () = try Lazy.force (hide (lazy (raise Exit))) with Exit -> ()

(* Closures *)
let add3 a b c = a + b + c
let unknown3 = hide add3
let staged a = keep a; fun b c -> a + b + c
let unknown_staged = hide staged
let labelled ~first ~second third = first + second + third
let optional ?(step = 1) k = k + step
let exact_closed () = keep (List.map (fun i -> i + n) ints)

let exact_captures () =
  let a = hide 1 and b = hide 2 in
  keep ((fun i -> i + a), (fun i j -> i + j + a + b), fun (i, j) -> i + j + a)

let exact_mutual () =
  let a = hide 1 in
  let rec even i = i = a || odd (i - 1) 0 and odd i j = i > j && even (i - 1) in
  keep (even n)

let rec nested k = if k > 0 then List.iter (fun _ -> keep k; nested (k - 1)) [ 1 ]
let exact_own_name () = nested 3
let exact_known_partial () = keep (add3 n)
let exact_unknown_partial () = keep (unknown3 n n)
let exact_one_by_one () = keep (hide (hide (unknown3 n) n) n)
let renaming a = let _b = a in fun c -> c + 1
let covers_merged_function () = keep (hide renaming n)
let unpacking a = let { count = _c; _ } = a in fun c -> c + 1
let matching a b = match (a, b) with Wrapped _, _ -> fun c -> c + 1
let covers_merged_past_a_pattern () = keep (hide unpacking heavy)
let covers_merged_past_a_match () = keep (hide matching (Wrapped []) n)
let covers_merged_in_part () = keep (hide matching (Wrapped []))
let covers_over_application () = keep (unknown_staged n n n)
let covers_omitted_label () = keep (hide (labelled ~second:n) ~first:n n)
let covers_optional () = keep (optional ~step:n n)
let exact_operator_section () = keep (List.map (( + ) n) ints)

let covers_local_default () =
  let a = hide 1 in
  let f ?(step = a) k = k + step + a in
  keep f

module Sum (X : sig val base : int end) = struct
  let offset = hide X.base
  let all xs = List.map (fun i -> i + X.base + offset) xs
end

module Ten = Sum (struct let base = 10 end)

let exact_functor_body () = keep (Ten.all ints)

let covers_local_functor () =
  let module M = Sum (struct let base = hide 3 end) in
  keep (M.all ints)

let covers_local_set () =
  let module S = Set.Make (Int) in
  keep (S.of_list ints)

let covers_cycle () =
  let rec ring = n :: n :: ring in
  keep ring

(* Numbers in boxes *)
let half y = y /. 2.0
let twice y = (y, y)
let plus = ( +. )
let exact_float_list () = keep (List.map (fun y -> (y *. y) +. 1.0) floats)
let exact_float_fold () = keep (List.fold_left ( +. ) 0.0 floats)
let exact_float_comparison () = keep (sqrt (x *. x) < x +. 1.0)

let exact_boxed_at_each_use () =
  let y = x *. x in
  keep (y +. 1.0, y, y)

let exact_boxed_in_a_loop () =
  let y = x *. x in
  for _ = 1 to n do keep y done

let exact_float_accumulator () =
  let total = ref 0.0 in
  for i = 0 to n - 1 do total := !total +. row.(i) done;
  keep !total

let exact_float_cell () =
  let last = ref x in
  for _ = 1 to n do keep !last; last := x done

let exact_float_join () =
  let y = if yes then x +. 1.0 else x in
  keep (y, y)

let exact_float_stores () = row.(0) <- x +. 1.0; origin.px <- origin.py +. x
let exact_float_records () = keep ({ px = x +. x; py = x }, { weight = x +. x; count = n })
let exact_float_fields () = keep (origin.px, heavy.weight, match origin with { py; _ } -> py)
let exact_generic_reads () = keep (Array.to_list row)
let exact_plain_reads () = keep (table.(0), table.(1))
let exact_float_array () = keep [| x +. x; x |]
let covers_generic_array () = keep (hide (fun y -> [| y; y |]) x)
let exact_inlined_argument () = keep (twice (x +. x))

let exact_inlined_result () =
  let y = half x in
  keep (y, y, y)

let covers_inlined_loop () =
  let repeat y = for _ = 1 to n do keep (y : float) done in
  repeat (x +. x)

let covers_renamed_operator () = keep (plus (x +. x) x)
let covers_discarded () = ignore (x +. x); keep (hide (x +. x) +. x)
let covers_parts () = keep (frexp x, modf x, float_of_string "1.5", Float.max (x +. x) x)
let exact_boxed_integers () = keep (Int64.add (Int64.mul big big) 1L, Int32.of_int n, Int64.to_int big)

(* The standard library *)
module Numbers = Map.Make (Int)

let covers_map () = keep (List.fold_left (fun m i -> Numbers.add i i m) Numbers.empty ints)
let covers_sorting () = keep (List.sort compare floats, List.sort_uniq compare ints)
let covers_array_sorting () = Array.sort compare (Array.copy row); Array.stable_sort compare row
let covers_strings () = keep (String.concat ", " (String.split_on_char 't' text))
let covers_sequences () = keep (List.of_seq (Seq.map succ (List.to_seq ints)))

let covers_containers () =
  let h = Hashtbl.create 1 and b = Buffer.create 1 and q = Queue.create () in
  List.iter (fun i -> Hashtbl.replace h i i; Buffer.add_string b text; Queue.add i q) ints

let long = String.make 4100 'a'
let sink = Buffer.create 4096
let covers_empty_format () = keep (Printf.sprintf "")
let covers_long_format () = keep (Printf.sprintf "%s" long)
let covers_numbers_format () = keep (Printf.sprintf "%d%5.2f%08Lx%g" n x big x)
let covers_padded_format () = keep (Printf.sprintf "%-30s%S%c%C%b" text text 'a' '\n' yes)
let covers_buffer_format () = Printf.bprintf sink "%a%t%5d" (fun _ _ -> ()) n ignore n
let covers_continued_format () = Printf.ksprintf keep "%d" n
let covers_channel_format () = Printf.eprintf "%s%s%!" "" ""

(* First-class modules *)
module type Base = sig val base : int end

let base_of (module B : Base) = B.base
let covers_packing () = keep (hide base_of (module struct let base = hide 1 end))

(* Operands that ocamlopt runs early *)
let zero = hide 0
let[@inline never] pair a = (a, a)
let[@inline never] first_of a (_ : float) = a

let exact_overtaking_that_returns () = keep (compare (fst (pair n)) (1 / n))
(* Which operand of [compare] runs first depends on the version of the compiler. *)
let covers_overtaking_that_raises () = try keep (compare (fst (pair n)) (1 / zero)) with _ -> ()
let exact_function_first () = try keep ((keep (n, n); hide succ) (1 / zero)) with _ -> ()
let exact_operands_in_order () = try keep (fst (pair n) + (1 / zero)) with _ -> ()
let exact_box_that_waits () = keep (first_of (1 / n) (x +. 1.0))
let exact_box_before_raising () = try keep (first_of (1 / zero) (x +. 1.0)) with _ -> ()
