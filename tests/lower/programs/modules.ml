let show v = print_int v; print_char ' '

module type NUMBER = sig val value : int val scale : int -> int end

module Twice (N : NUMBER) = struct
  let () = print_string "applied "
  let value = N.scale N.value
  let scale v = N.scale (N.scale v)
end

module Base = struct let value = 1 let scale v = 2 * v let value = value + 2 end
module Four = Twice (Twice (Base))
module Sum (A : NUMBER) (B : NUMBER) = struct include A let value = value + B.value end
module Both = Sum (Base) (Four)
let () = show Four.value; show (Four.scale 1); show Both.(scale value)

module Hidden : sig val length : string -> int end = struct
  open struct let secret = 5 end
  external length : string -> int = "%string_length"
  let () = show secret
end
let () = show (Hidden.length "abc")

module rec Even : sig val test : int -> bool end = struct let test n = n = 0 || Odd.test (n - 1) end
and Odd : sig val test : int -> bool end = struct let test n = n <> 0 && Even.test (n - 1) end
let () = print_string (string_of_bool (Even.test 10))

let residues modulus items =
  let module Set = Set.Make (struct type t = int let compare a b = compare (a mod modulus) (b mod modulus) end) in
  let add set item = Set.add item set in
  let count () = Set.cardinal (List.fold_left add Set.empty items) in
  count ()
let () = show (residues 3 [ 1; 2; 4; 5 ]); show (residues 5 [ 1; 2; 4; 5 ])

let nested k =
  let module Local (N : NUMBER) = struct let calls = ref 0 let next () = incr calls; N.scale k + !calls end in
  let open Twice (struct let value = k let scale v = v + k end) in
  List.map (fun extra -> let module M = Local (Base) in ignore (M.next ()); M.next () + scale extra + value) [ 0; 100 ]
let () = List.iter show (nested 7)

module Table = Map.Make (String)
let () = Table.(empty |> add "b" 2 |> add "a" 1 |> iter (fun key v -> print_string key; show v))
let () = let table = Hashtbl.create 1 in List.iter (fun v -> Hashtbl.replace table v (v * v)) [ 1; 2; 3 ]; show (Hashtbl.find table 3)
let () = let queue = Queue.create () in Queue.add 1 queue; Queue.add 2 queue; Queue.iter show queue
let () = List.to_seq [ 1; 2; 3 ] |> Seq.filter (( <> ) 2) |> Array.of_seq |> Array.iter show
