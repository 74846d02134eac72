let find table key compute =
  match Hashtbl.find_opt table key with
  | Some known -> known
  | None ->
      let computed = compute () in
      Hashtbl.add table key computed;
      computed
