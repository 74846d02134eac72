(* Folds, composition and iteration, after sections 8.1 to 8.5 of Steffen Jost's thesis, Automated
   Amortised Analysis (2010). *)

(* A sum by folding. *)
let rec fold_left step total = function [] -> total | x :: rest -> fold_left step (step total x) rest
let add a b = a + b
let sum numbers = fold_left add 0 numbers
(* want sum calls = 1 + 2*n *)
(* want sum alloc = 0 *)
(* want sum stack = 1 *)

(* A map that is made of a fold and a composition, and used at several depths. *)
let rec fold_right step last = function [] -> last | x :: rest -> step x (fold_right step last rest)
let compose outer inner x = outer (inner x)
let cons x rest = x :: rest
let map f list = fold_right (compose cons f) [] list
let next_and_double k = [ k + 1; 2 * (k + 1) ]
let expand rows = map (map next_and_double) rows
let expand_twice numbers = expand (map next_and_double numbers)
(* want expand calls:next_and_double = n^2 *)
(* want expand_twice calls:next_and_double = 3*n *)

(* A function applied twice, four times, 16 times and 256 times. *)
let twice f x = f (f x)
let quad f x = twice f (twice f x)
let increment k = k + 1
let add_16 k = quad (quad increment) k
let add_256 k = quad quad increment k
(* want add_16 calls:increment = 16 *)
(* want add_256 calls:increment = 256 *)

let rec stutter = function [] -> [] | x :: rest -> x :: x :: stutter rest
let sixteen_of_each list = quad stutter list
(* want sixteen_of_each alloc = 90*n *)

(* Trees. *)
type tree = Leaf of int | Fork of tree * tree

let rec visit at_leaf state = function
  | Leaf x -> at_leaf x state
  | Fork (left, right) -> visit at_leaf (visit at_leaf state right) left

let flatten tree = visit cons [] tree
(* want flatten alloc ~ 3*n *)

let rec reduce join = function Leaf x -> x | Fork (l, r) -> join (reduce join l) (reduce join r)
let rec relabel f = function Leaf x -> Leaf (f x) | Fork (l, r) -> Fork (relabel f l, relabel f r)

let replace_by_least tree =
  let least = reduce (fun a b -> if a < b then a else b) tree in
  relabel (fun _ -> least) tree
(* want replace_by_least alloc ~ 5*n *)
(* want replace_by_least stack <= 2 + n *)

(* The sum of the first squares: directly, through a list, and through an unfolding. *)
let square k = k * k
let rec add_squares total k = if k < 1 then total else add_squares (total + square k) (k - 1)
let squares_direct k = add_squares 0 k
(* want squares_direct calls = 1 + 2*n *)
(* want squares_direct alloc = 0 *)

let rec up_to k later = if k < 1 then later else up_to (k - 1) (k :: later)
let squares_by_list k = sum (map square (up_to k []))
(* want squares_by_list calls:square = n *)

let rec unfold next seed = match next seed with None -> [] | Some (x, seed) -> x :: unfold next seed
let count_down k = if k < 1 then None else Some (k, k - 1)
let squares_by_unfolding k = sum (map square (unfold count_down k))
(* want squares_by_unfolding calls:square >= n *)
