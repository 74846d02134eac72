(* Arithmetic on lists of bits, the lowest first: mult and div of Table 1 in Hoffmann and Hofmann,
   "Amortized Resource Analysis with Polynomial Potential". *)

let step () = Raml.tick 1.0

(* Adds ys to xs, and drops what does not fit into the bits of xs. *)
let rec add xs ys carry =
  match xs with
  | [] -> []
  | x :: xs' ->
      step ();
      let y, ys' = match ys with [] -> (0, []) | y :: ys' -> (y, ys') in
      let sum = x + y + carry in
      (sum land 1) :: add xs' ys' (sum lsr 1)

(* The low bits of the product: as many as ys has. *)
let rec mult xs ys =
  match xs with
  | [] -> []
  | x :: rest ->
      let doubled = 0 :: mult rest ys in
      if x = 1 then add ys doubled 0 else doubled
(* want mult ticks = n*n *)

(* xs - ys in the bits of ys, and the borrow that is left. xs is below twice ys. *)
let rec subtract xs ys borrow =
  match ys with
  | [] -> ([], match xs with 1 :: _ -> 0 | _ -> borrow)
  | y :: ys' ->
      step ();
      let x, xs' = match xs with [] -> (0, []) | x :: xs' -> (x, xs') in
      let difference = x - y - borrow in
      let bits, last = subtract xs' ys' (if difference < 0 then 1 else 0) in
      ((difference land 1) :: bits, last)

(* The quotient and the remainder. *)
let rec div xs ys =
  match xs with
  | [] -> ([], [])
  | x :: rest ->
      let quotient, remainder = div rest ys in
      let shifted = x :: remainder in
      let less, borrow = subtract shifted ys 0 in
      if borrow = 0 then (1 :: quotient, less) else (0 :: quotient, shifted)
(* want div ticks = n*n *)
