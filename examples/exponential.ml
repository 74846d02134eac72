(* Searches that try every choice. No polynomial bounds them, so exponentials are tried. *)

let rec subsets = function
  | [] -> [ [] ]
  | x :: rest ->
    let without = subsets rest in
    List.map (fun subset -> x :: subset) without @ without

let rec sums_to target = function
  | [] -> target = 0
  | x :: rest -> sums_to (target - x) rest || sums_to target rest

let rec moves discs = if discs <= 0 then 0 else moves (discs - 1) + 1 + moves (discs - 1)
