(* In scope in every generated program and every regression. *)

type tree = Leaf | Node of tree * int * tree
type rose = Rose of int * rose list
type term = Num of int | Neg of term | Add of term * term | Block of block
and block = Skip | Then of term * block
type bag = { items : int list; count : int; mutable mark : int }
type choice = [ `Count of int | `Items of int list | `Nothing ]

(* With this many constructors, the analysis counts what is under them together. *)
type 'a wide =
  | Stop | Halt | Wait of int | Text of string | One of 'a | Two of 'a * 'a
  | Again of 'a wide | Both of 'a wide * 'a * 'a wide

exception Found of int
exception Rest of int list
exception Resume of (unit -> int)

(* Each of these costs exactly a size of its argument, so it shows a size that is derived too low. *)

let rec walk = function [] -> () | _ :: rest -> Raml.tick 1.; walk rest
let rec walk_pairs = function [] -> () | _ :: rest -> walk rest; walk_pairs rest
let rec spin n = if n > 0 then (Raml.tick 1.; spin (n - 1))
let rec spin_pairs n = if n > 0 then (spin (n - 1); spin_pairs (n - 1))
let rec spin_to_zero n = if n <> 0 then (Raml.tick 1.; spin_to_zero (n - 1))

let rec labels f = function
  | Leaf -> ()
  | Node (left, x, right) -> labels f left; f x; labels f right

let rec roses f (Rose (x, children)) = f x; List.iter (roses f) children

let rec terms f = function
  | Num x -> f x
  | Neg a -> Raml.tick 2.; terms f a
  | Add (a, b) -> Raml.tick 1.; terms f a; terms f b
  | Block b -> blocks f b

and blocks f = function Skip -> () | Then (a, b) -> terms f a; blocks f b

let rec wides f = function
  | Stop | Halt | Wait _ | Text _ -> ()
  | One x -> f x
  | Two (x, y) -> f x; f y
  | Again w -> wides f w
  | Both (a, x, b) -> wides f a; f x; wides f b
