(* The same result as slow.ml, in one pass and with no stack. *)

let squares xs =
  let rec onto others = function [] -> others | x :: rest -> onto ((x * x) :: others) rest in
  onto [] xs
[@@raml.bound "steps in O(|xs|)"] [@@raml.bound "stack <= 0"]
