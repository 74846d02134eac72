(* No declaration here holds. *)

let walk xs = List.iter (fun _ -> Raml.tick 1.0) xs
[@@raml.bound "ticks <= 0.999*|xs|"]
[@@raml.bound "ticks <= |xs| - 1"]
[@@raml.bound "ticks <= 1000000"]
[@@raml.bound "ticks in O(1)"]
[@@raml.bound "ticks <= |xs|*(|xs| - 1)"]
[@@raml.bound "ticks <= 2 + |xs|^2/10"]
[@@raml.bound "ticks <= 100*|xs| - |xs|^2"]

let first xs (ys : int list) = walk xs
[@@raml.bound "ticks <= |ys|"]
[@@raml.bound "ticks <= |xs|*|ys|"]
[@@raml.bound "ticks <= 2*|xs| - |ys|"]
[@@raml.bound "ticks in O(|ys|^3)"]

let shadowed (xs : int list) (xs : int list) = walk xs [@@raml.bound "ticks <= |$1|"]

let product xs ys = List.iter (fun _ -> walk ys) xs
[@@raml.bound "ticks in O(|xs| + |ys|)"] [@@raml.bound "ticks in O(|xs|^2 + |ys|)"]

let all rows = List.iter walk rows
[@@raml.bound "ticks in O(|rows|^2)"] [@@raml.bound "ticks <= |rows| + |rows[]|"]

type expr = Zero | Negate of expr | Add of expr * expr

let rec visit e =
  match e with
  | Zero -> ()
  | Negate a -> Raml.tick 3.0; visit a
  | Add (a, b) -> Raml.tick 5.0; visit a; visit b
[@@raml.bound "ticks <= 4*|e|"]
[@@raml.bound "ticks <= 99*#Add(e)"]
[@@raml.bound "ticks <= 5*|e| - 3*#Negate(e)"]
[@@raml.bound "ticks in O(#Zero(e))"]

let visit_all es = List.iter visit es [@@raml.bound "ticks <= 4*|es|*|es[]|"]

let rec zeros e = match e with Zero -> Raml.tick 1.0 | Negate a -> zeros a | Add (a, b) -> zeros a; zeros b
[@@raml.bound "ticks <= |e|"]

type nest = Nest of nest list list

let rec cells (Nest rows as t) = walk rows; List.iter (List.iter cells) rows
[@@raml.bound "ticks in O(|t|^2)"]

let rec range low high = if low >= high then [] else (Raml.tick 1.0; low :: range (low + 1) high)
[@@raml.bound "ticks <= |high|"]
[@@raml.bound "ticks <= max(0, low - high)"]
[@@raml.bound "ticks <= max(0, high - low - 1)"]
[@@raml.bound "ticks <= |high| assuming low >= -1"]

let rec down k = if k = 0 then () else (Raml.tick 1.0; down (k - 1))
[@@raml.bound "ticks <= |k|"]
[@@raml.bound "ticks <= |k| assuming k >= -1"]
[@@raml.bound "ticks <= |k| assuming k <= 0"]
