(* The figures follow from docs/cost-model.md. *)

type point = { x : int; mutable y : int }
type rose = Rose of int * rose list
exception Found of int

let origin = { x = 0; y = 0 }
let pair = (1, 2)
let two = [ 1; 2 ]
let add a b = a + b
let compose f g v = f (g v)
let adder a = (); fun b -> a + b
let scaled ?(by = 2) v = by * v
let shift ~by ~from = from + by

(* Records and arrays. *)
(* cost steps = 3 of { x = 1; y = 2 } *)
(* cost heap = 4 of { x = 1; y = 2 } *)
(* cost steps = 3 of { origin with x = 1 } *)
(* cost steps = 2 of origin.x *)
(* cost steps = 3 of origin.y <- 1 *)
(* cost steps = 4 of fst pair *)
(* cost heap = 6 of [| 1; 2; 3 |] *)
(* cost steps = 10 of Array.make 5 0 *)
(* cost heap = 7 of Array.make 5 0 *)
(* cost heap = 7 of Rose (1, []) *)
(* cost heap = 3 of `Some 1 *)

(* Matching. *)
(* cost steps = 5 of match two with _ :: _ :: _ -> 1 | _ -> 0 *)
(* cost steps = 11 of match (two, two) with [], _ -> 0 | _, [] -> 1 | _ -> 2 *)
(* cost steps = 5 of match two with _ :: _ when true -> 1 | _ -> 0 *)
(* cost steps = 3 of let () = () in 1 *)
(* cost steps = 5 of two = [] *)
(* cost heap = 2 of two = [] *)
(* cost steps = 4 of false && 1 < 2 *)
(* cost steps = 9 of true && 1 < 2 *)

(* Functions. *)
(* cost steps = 9 of 1 |> add 2 *)
(* cost steps = 9 of (add 1) 2 *)
(* cost steps = 4 of add 1 *)
(* cost heap = 3 of add 1 *)
(* cost heap = 3 of compose succ succ *)
(* cost steps = 11 of adder 1 2 *)
(* cost steps = 8 of let g = adder 1 in g *)
(* cost heap = 2 of fun v -> add v v *)
(* cost steps = 13 of scaled 3 *)
(* cost steps = 4 of shift ~from:1 *)

(* Exceptions. *)
(* cost steps = 1 of raise (Found 1) *)
(* cost heap = 1 of raise (Found 1) *)
(* cost steps = 2 of try 1 with Found v -> v *)
(* cost steps = 5 of try raise (Found 1) with Found v -> v *)
(* cost steps = 2 of assert true *)

(* Loops, and suspensions. *)
(* cost steps = 9 of for _ = 1 to 3 do () done *)
(* cost steps = 32 of let i = ref 0 in while !i < 2 do incr i done *)
(* cost steps = 8 of let v = lazy 1 in Lazy.force v *)

(* The runtime library, and text. *)
(* cost steps = 1 of Rnat.zero *)
(* cost heap = 1 of Rnat.zero *)
(* cost steps = 4 of Rnat.of_int 3 *)
(* cost steps = 3 of Rnat.ifz 2 (fun () -> 0) (fun p -> p) *)
(* cost ticks = 3/10 of Raml.tick 0.1; Raml.tick 0.2 *)
(* cost ticks = 1/2 of Raml.tick 0x1p-1 *)
(* cost ticks = 5 of ignore (Raml.tick (-5.0), Raml.tick 5.0) *)
(* cost steps = 10 of "ab" ^ "cde" *)
(* cost steps = 4 of Printf.sprintf "%d" 12345 *)

(* The Stdlib: 3 + 9n steps, after the call and its arguments. *)
(* cost steps = 25 of List.rev_append two two *)
(* cost heap = 8 of List.rev_append two two *)
