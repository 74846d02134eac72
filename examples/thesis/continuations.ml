(* The evaluator in continuation-passing style of section 8.6 of Jost's thesis. Each recursive call
   gets a continuation that costs more than the last, so no one type for continuations fits. Here a
   closure is data, and a chain of them carries potential as a list does. *)

type sum = Number of int | Plus of sum * sum

let plus a b = a + b

let rec value sum return =
  match sum with
  | Number k -> return k
  | Plus (left, right) -> value left (fun a -> value right (fun b -> return (plus a b)))

let run sum = value sum (fun k -> k)
(* want run calls:plus = n *)
(* want run stack = 1 *)
(* want run alloc = 11*n *)
(* want run steps ~ 20*n *)
