(* Integers, arrays and strings. *)

let rec factorial k = if k = 0 then 1 else k * factorial (k - 1)
let rec range low high = if low >= high then [] else low :: range (low + 1) high
let rec bits k = if k <= 0 then [] else (k mod 2) :: bits (k / 2)

let inversions (cells : int array) =
  let count = ref 0 in
  for i = 0 to Array.length cells - 1 do
    for j = i + 1 to Array.length cells - 1 do
      if cells.(i) > cells.(j) then incr count
    done
  done;
  !count

let search (cells : int array) wanted =
  let rec between low high =
    if low >= high then None
    else
      let middle = low + ((high - low) / 2) in
      if cells.(middle) = wanted then Some middle
      else if cells.(middle) < wanted then between (middle + 1) high
      else between low middle
  in
  between 0 (Array.length cells)

let table rows columns = List.map (fun i -> List.map (fun j -> i * j) (range 0 columns)) (range 0 rows)
let shout text = String.uppercase_ascii text ^ "!"
