(* Polymorphic comparison and hashing. *)
type t = A | B of int | C | D of t * t | E of { text : string }

let table values =
  values |> List.iter (fun a ->
    print_int (Hashtbl.hash a);
    print_char ' ';
    print_int (Hashtbl.seeded_hash 42 a);
    values |> List.iter (fun b ->
      print_char ' ';
      print_int (compare a b);
      List.iter (fun holds -> print_char (if holds then 't' else 'f')) [ a = b; a <> b; a < b; a <= b; a > b; a >= b ]);
    print_newline ())

let () =
  table [ 0; -1; 1 lsl 40; min_int; max_int ];
  table [ 0.; -0.; 1.5; nan; neg_infinity ];
  table [ ""; "a"; "ab"; "abcd"; "abcde"; "b"; "\255" ];
  table [ 'a'; '\200' ];
  table [ true; false ];
  table [ 1l; -1l ];
  table [ 1L; -1L; Int64.max_int ];
  table [ 1n; -1n ];
  table [ A; B 1; B 2; C; D (A, C); D (B 0, A); E { text = "e" } ];
  table [ `A; `Long_name; `B 1; `B 2; `C (1, "c") ];
  table [ []; [ 1 ]; [ 1; 2 ]; [ 2 ]; List.init 50 Fun.id ];
  table [ [||]; [| 2 |]; [| 1; 1 |]; Array.make 300 7 ];
  table [ [||]; [| 1. |]; [| nan |]; Array.make 20 2. ];
  table [ (1, nan); (1, 0.); (0, nan) ];
  table [ None; Some (ref 1); Some (ref 2) ]

let () =
  let list = [ 1 ] and cell = ref 0 and next n = n + 1 in
  List.iter (fun b -> print_endline (string_of_bool b))
    [ list == list; cell == ref 0; cell != cell; A == A; compare next next = 0; (0, succ) < (1, succ) ]
