(* flags --bound exact *)
let visit () = Raml.tick 1.0

let rec append xs ys = match xs with [] -> ys | x :: rest -> visit (); x :: append rest ys
let rec rev = function [] -> [] | x :: rest -> append (rev rest) [ x ]
(* want rev ticks = n*(n - 1)/2 *)

let rec flatten = function [] -> [] | row :: rest -> append row (flatten rest)
(* want flatten ticks = n*n *)
(* want flatten ticks assumes the length of an element of argument 1 is always the same *)

(* The branches tick alike, and differ in steps. *)
let rec keep = function [] -> [] | x :: rest -> visit (); if x > 0 then x :: keep rest else keep rest
(* want keep ticks = n *)
(* want keep steps none *)
let rev_kept xs = rev (keep xs)
(* want rev_kept ticks none *)

let rec mem (x : int) = function [] -> false | y :: rest -> visit (); x = y || mem x rest
(* want mem ticks none *)
let rec shares = function [] -> () | x :: rest -> visit (); ignore (10 / x); shares rest
(* want shares ticks none *)

let rec padded (x : int) = function
  | [] -> false
  | y :: rest -> visit (); if x = y then (Raml.consume rest; true) else padded x rest
(* want padded ticks = n *)
(* want padded ticks assumes Raml.consume spends what its branch costs less than the others *)

(* Padding has to be on the value that the cost depends on, and in the cheaper branch. *)
let rec wrong_list (x : int) others = function
  | [] -> false
  | y :: rest -> visit (); if x = y then (Raml.consume others; true) else wrong_list x others rest
(* want wrong_list ticks none *)
let too_early secret = Raml.consume (); if secret then visit ()
(* want too_early ticks none *)
let wrong_branch secret = if secret then (Raml.consume (); visit ())
(* want wrong_branch ticks none *)
let right_branch secret = if secret then visit () else Raml.consume ()
(* want right_branch ticks = 1 *)

let grid rows columns = for _ = 1 to rows do for _ = 1 to columns do visit () done done
(* want grid ticks = n*n *)
let rec count k = if k <> 0 then (visit (); count (k - 1))
(* want count ticks = n *)
(* want count ticks assumes k >= 0 *)
let by_length xs = count (List.length xs)
(* want by_length ticks = n *)

type tree = Leaf | Node of tree * tree

let rec size = function Leaf -> visit () | Node (l, r) -> size l; size r
(* want size ticks = 1 + n *)
let rec leftmost = function Leaf -> () | Node (l, _) -> visit (); leftmost l
(* want leftmost ticks none *)

(* The total is 0, and the peak is not. *)
let borrow () = Raml.tick 1.0; Raml.tick (-1.0)
(* want borrow ticks none *)
