let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys
let rec rev = function [] -> [] | x :: rest -> append (rev rest) [ x ]
let rec map f = function [] -> [] | x :: rest -> f x :: map f rest
let rec flatten rows = match rows with [] -> [] | row :: rest -> append row (flatten rest)
let rec zip xs ys = match (xs, ys) with x :: xs, y :: ys -> (x, y) :: zip xs ys | _ -> []
let rec count_down k = if k = 0 then [] else k :: count_down (k - 1)
let rec range i n = if i >= n then [] else i :: range (i + 1) n
let rec spin x = spin x

module Pair = struct
  let first (a, _) = a
  let stuck pair = spin (first pair)
end

let () = ignore (rev [ 1; 2; 3 ])
