(* Types whose recursion the analysis sees in part, or under two declarations. *)
type 'a nested = Flat of 'a | Deep of ('a * 'a) nested
let rec depth : 'a. 'a nested -> int = function Flat _ -> 0 | Deep n -> Raml.tick 1.; 1 + depth n
let depth_inputs () = [| (Deep (Deep (Flat ((1, 2), (3, 4)))), ()) |]

type _ value = Int : int -> int value | Pair : 'a value * 'b value -> ('a * 'b) value
let rec total : type a. a value -> unit = function Int n -> spin n | Pair (a, b) -> total a; total b
let total_inputs () = [| (Pair (Int 4, Pair (Int 4, Int 4)), ()) |]

let rec length = function `Nil -> () | `Cons (_, rest) -> Raml.tick 1.; length rest
let longer l = length (`Cons (0, `Cons (1, l)))
let longer_inputs () = [| ((`Cons (0, `Nil) : [ `Nil | `Cons of int * 'l ] as 'l), ()) |]

type 'a again = 'a list = [] | ( :: ) of 'a * 'a again
let doubled (l : int again) = walk_pairs (0 :: l @ l)
let doubled_inputs () = [| ([1; 2; 3], ()) |]

type grid = Cells of (int * grid option) list list
let rec cells (Cells rows) =
  List.iter (List.iter (fun (n, inner) -> spin n; walk rows; Option.iter cells inner)) rows
let cells_inputs () = [| (Cells [[(2, Some (Cells [[(2, None)]; []])); (2, None)]; []], ()) |]

exception Same = Rest
let renamed l = try raise (Same (0 :: l)) with Rest l -> walk l
let renamed_inputs () = [| ([1; 2], ()) |]

let rec fresh n : unit =
  let exception Local of int in
  try if n > 0 then fresh (n - 1) else raise (Local n) with Local _ when n > 0 -> () | _ -> Raml.tick 1.; raise (Local 9)
let fresh_inputs () = [| (3, ()) |]
