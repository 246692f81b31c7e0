// To look at: a cover tree with its recursion trees and contracted trees, from the top down.
// $name (text): the spanner
// $tree (integer, default 0 in navspan only): the tree's number, as point-trees gives it
// $limit (integer, default 100 in navspan only): the most relationships of each of the three
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
MATCH (t:NavNode {build: s.build, number: s.points + s.vertices + $tree})
USING INDEX SEEK t:NavNode(build, number)
WHERE t:NavTree
CALL (t) {
  MATCH way = (t)-[:NAV_ROOT]->()<-[:NAV_PARENT {tree: $tree}]-*()
  RETURN last(relationships(way)) AS e ORDER BY length(way) LIMIT toInteger($limit)
  UNION
  MATCH way = (t)-[:NAV_RECURSION|NAV_SUBCALL]->+()
  RETURN last(relationships(way)) AS e ORDER BY length(way) LIMIT toInteger($limit)
  UNION
  MATCH way = (t)-[:NAV_RECURSION|NAV_SUBCALL]->+()-[:NAV_CONTRACTED]->()-[:NAV_SUBPART]->*()
  RETURN last(relationships(way)) AS e ORDER BY length(way) LIMIT toInteger($limit)
}
RETURN startNode(e) AS a, e, endNode(e) AS b;
