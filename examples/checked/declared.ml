(* Declared bounds that `raml-ocaml check` proves. *)

let rec sum xs = match xs with [] -> 0 | x :: rest -> x + sum rest [@@raml.bound "alloc <= 0"]

let rec zip xs ys = match (xs, ys) with x :: xs, y :: ys -> (x, y) :: zip xs ys | _ -> []
[@@raml.bound "steps in O(|xs|)"] [@@raml.bound "steps in O(|ys|)"]

let rec dedup xs =
  match xs with
  | [] -> []
  | x :: rest -> if List.mem x rest then dedup rest else x :: dedup rest
[@@raml.bound "steps in O(|xs|^2)"]

let flatten rows = List.concat rows [@@raml.bound "steps <= 10 + 11*|rows| + 9*|rows|*|rows[]|"]

let rec power base k = if k = 0 then 1 else base * power base (k - 1)
[@@raml.bound "steps in O(|k|) assuming k >= 0"]

external checksum : string -> int = "crc32" [@@raml.assume "steps <= 10 + 2*|$1|"]

let checksums lines = List.map checksum lines [@@raml.bound "steps in O(|lines| * |lines[]|)"]
