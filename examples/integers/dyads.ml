(* The dyadAllM of Hoffmann and Shao's Table 1, whose bound has degree 6.

     raml-ocaml examples/integers/dyads.ml --degree 6 *)

let rec fill_row row x count =
  Rnat.ifz count (fun () -> ()) (fun j -> Rarray.set row j (x * Rnat.to_int j); fill_row row x j)

let rec fill_rows rows width count =
  Rnat.ifz count (fun () -> ()) (fun i ->
      let row = Rarray.make width 0 in
      fill_row row (Rnat.to_int i) width;
      Rarray.set rows i row;
      fill_rows rows width i)

(* The outer product of the vectors 0, 1, ... of these lengths. *)
let dyad height width =
  let rows = Rarray.make height (Rarray.make Rnat.zero 0) in
  fill_rows rows width height;
  rows

(* A product of (i^2 + 9 i + 28) by (i j + 6 j) for each j from 1 to [j]. *)
let rec dyads i j =
  Rnat.ifz j (fun () -> ()) (fun earlier ->
      let height = Rnat.(add (add (mult i i) (mult (of_int 9) i)) (of_int 28)) in
      let width = Rnat.(add (mult i j) (mult (of_int 6) j)) in
      ignore (dyad height width);
      dyads i earlier)

(* All of those, for each i from 1 to [i] and each j up to it. *)
let rec all_dyads i = Rnat.ifz i (fun () -> ()) (fun earlier -> dyads i i; all_dyads earlier)
(* flags --degree 6 *)
(* want all_dyads steps ~ n^6 *)
