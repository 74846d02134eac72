(* ocamlopt computes the left operand of a comparison of integers before the right one raises. *)
let declares b =
  compare (let exception E of int in try 0 with E _ -> 0) (assert (b.count < 1); 0)
let declares_inputs () = [| ({ items = []; count = 6; mark = 0 }, ()) |]

let catches n = compare (try if n >= 0 then raise (Found n) else 0 with Found _ -> 3) (0 / n)
let catches_inputs () = [| (0, ()); (1, ()) |]

let always_raises n = compare (List.length [ n; n ]) (raise Exit)
let always_raises_inputs () = [| (0, ()) |]

let[@inline never] twice n = if n > 5 then [] else [ n; n ]
let calls n = try compare (List.length (twice n)) (1 / n) with Division_by_zero -> List.length [ n ]
let calls_inputs () = [| (0, ()); (1, ()); (6, ()) |]

let reverses xs n =
  try compare (List.length (List.rev xs)) (1 / n) with Division_by_zero -> List.length (List.rev xs)
let reverses_inputs () = [| ([ 1; 2; 3; 4 ], 0, ()); ([ 1; 2 ], 1, ()) |]
