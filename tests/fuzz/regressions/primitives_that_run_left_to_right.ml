(* ocamlopt computes the first operand of each of these before a later one raises. *)
let[@inline never] first l = List.hd l

let reads n = (first [ "ab"; string_of_bool (n > 0) ]).[1 / n]
let reads_inputs () = [| (0, ()); (1, ()) |]

let writes n =
  let b = Bytes.create 2 in
  Bytes.set (first [ b ]) (first [ n ]) (Char.unsafe_chr (1 / n))
let writes_inputs () = [| (0, ()); (1, ()) |]

let divides n = Int64.to_int (Int64.div (Int64.of_int (first [ n ])) (Int64.of_int (1 / n)))
let divides_inputs () = [| (0, ()); (1, ()) |]
