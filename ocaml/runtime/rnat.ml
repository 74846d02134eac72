type t = int

let zero = 0

let succ n = if n < 0 then invalid_arg "Rnat.succ" else n + 1

let of_int n = if n < 0 then invalid_arg "Rnat.of_int" else n

let to_int (n : t) = n

let add a b = if a < 0 || b < 0 then invalid_arg "Rnat.add" else a + b

let mult a b = if a < 0 || b < 0 then invalid_arg "Rnat.mult" else a * b

let minus a b = if b < 0 || a < b then invalid_arg "Rnat.minus" else (a - b, b)

let minusc c a =
  if c < 0 || a < c then invalid_arg "Rnat.minusc" else (a - c, c)

let div_mod a b =
  if a < 0 || b < 0 then invalid_arg "Rnat.div_mod" else (a / b, a mod b, b)

let ifz n if_zero if_positive =
  if n <= 0 then if_zero () else if_positive (n - 1)
