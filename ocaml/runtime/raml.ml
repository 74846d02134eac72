let tick (_ : float) = ()

let consume _ = ()

let ref_swap cell x =
  let previous = !cell in
  cell := x;
  previous
