let rec onto acc = function [] -> acc | x :: rest -> onto (x :: acc) rest
let reverse xs = onto [] xs

let same (a : int) b =
  Raml.tick 1.0;
  a = b
