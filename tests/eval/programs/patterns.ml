(* Patterns of every kind. *)
type shape = Dot | Line of int | Box of int * int | Named of { name : string; inner : shape }

let say = print_endline
let number n = say (string_of_int n)

let rec area = function
  | Dot | Line _ -> 0
  | Box (0, _) | Box (_, 0) -> -1
  | Box (w, h) when w = h -> 1000 + w
  | Box (w, h) -> w * h
  | Named { inner = Named _ as again; _ } -> 1 + area again
  | Named { name = "skip"; _ } -> -2
  | Named { inner; _ } -> area inner

let () =
  List.iter
    (fun s -> number (area s))
    [ Dot; Line 3; Box (0, 2); Box (2, 0); Box (4, 4); Box (2, 3);
      Named { name = "skip"; inner = Dot };
      Named { name = "a"; inner = Named { name = "b"; inner = Box (5, 6) } } ]

let either = function (Some x, _ | _, Some x) when x > 0 -> x | Some _, Some y -> -y | _ -> 0
let () = List.iter (fun p -> number (either p)) [ (Some 1, Some 2); (None, Some 2); (Some 0, Some 3); (None, None) ]

let kind = function 'a' .. 'z' | '_' -> "lower" | 'A' .. 'Z' -> "upper" | '\n' -> "newline" | _ -> "other"
let () = String.iter (fun c -> say (kind c)) "a_Q\n7"

let literals = function
  | 0, _, _, _ -> "int" | _, 1.5, _, _ -> "float" | _, _, 2l, _ -> "int32" | _, _, _, -3L -> "int64" | _ -> "none"
let () =
  List.iter (fun t -> say (literals t))
    [ (0, 0., 0l, 0L); (1, 1.5, 0l, 0L); (1, nan, 2l, 0L); (1, 0., 0l, -3L); (1, 0., 0l, 0L) ]

let arrays = function [||] -> 0 | [| x |] -> x | [| 0; y |] -> -y | [| x; y |] -> x + y | _ -> 99
let () = List.iter (fun a -> number (arrays a)) [ [||]; [| 4 |]; [| 0; 5 |]; [| 1; 5 |]; [| 1; 2; 3 |] ]

type small = [ `A | `B of int ]
let variants = function #small as s -> (match s with `A -> 1 | `B n -> n) | `C (a, b) -> a * b | `D -> 4
let () = List.iter (fun v -> number (variants v)) [ `A; `B 7; `C (2, 5); `D ]

let rec pairs = function a :: (b :: _ as rest) -> (a, b) :: pairs rest | [ _ ] | [] -> []
let () = List.iter (fun (a, b) -> number ((10 * a) + b)) (pairs [ 1; 2; 3; 4 ])

let truth = function true, true -> 3 | true, false -> 2 | false, b -> if b then 1 else 0
let () = List.iter (fun p -> number (truth p)) [ (true, true); (true, false); (false, true); (false, false) ]

let first, (second, third) = (1, (2, 3))
let () = number (first + second + third)

let forced = function lazy (Some n), true -> n | _ -> 0
let () = number (forced (lazy (Some 8), true))

let[@warning "-8"] partial (Some x) = x
let () = try number (partial None) with Match_failure (_, line, column) -> number line; number column

type cell = { mutable content : int option }
let () = match { content = Some 1 } with { content = Some n } as c -> c.content <- None; number n | _ -> ()

type nothing = |
let only : (int, nothing) result -> int = function Ok n -> n | Error _ -> .
let () = number (only (Ok 5))
