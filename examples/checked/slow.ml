(* A declared bound that does not hold: each step copies the list so far. *)

let rec squares xs =
  match xs with
  | [] -> []
  | x :: rest ->
    let others = squares rest in
    others @ [ x * x ]
[@@raml.bound "steps in O(|xs|)"]
