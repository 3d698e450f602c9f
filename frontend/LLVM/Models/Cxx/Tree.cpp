//===- Tree.cpp - The red-black tree of std::map and std::set -------------===//
//
// The header is a red node. It and the root are each other's parent, and its
// children are the first and the last node.
//
//===----------------------------------------------------------------------===//

#include "../Primitives.h"

#include <bits/stl_tree.h>

using Node = std::_Rb_tree_node_base;
using std::_S_black;
using std::_S_red;

/// A side of a node; `!Side` is the other.
constexpr bool Left = false, Right = true;

SISD_INLINE Node *&child(Node *N, bool Side) {
  return Side == Right ? N->_M_right : N->_M_left;
}

SISD_INLINE bool isRed(Node *N) { return N && N->_M_color == _S_red; }

static Node *outermost(Node *N, bool Side) {
  while (Node *Next = child(N, Side))
    N = Next;
  return N;
}

/// The next node in order, towards \p Side. The header follows the last.
static Node *neighbour(Node *N, bool Side) {
  if (Node *Below = child(N, Side))
    return outermost(Below, !Side);
  Node *Parent = N->_M_parent;
  for (; N == child(Parent, Side); Parent = N->_M_parent)
    N = Parent;
  // If the root is the last node, the climb has gone one past the header.
  return child(N, Side) == Parent ? N : Parent;
}

Node *std::_Rb_tree_increment(Node *N) noexcept { return neighbour(N, Right); }

Node *std::_Rb_tree_decrement(Node *N) noexcept {
  bool IsHeader = isRed(N) && N->_M_parent->_M_parent == N;
  return IsHeader ? N->_M_right : neighbour(N, Left);
}

const Node *std::_Rb_tree_increment(const Node *N) noexcept {
  return _Rb_tree_increment(const_cast<Node *>(N));
}

const Node *std::_Rb_tree_decrement(const Node *N) noexcept {
  return _Rb_tree_decrement(const_cast<Node *>(N));
}

static void attach(Node *Parent, bool Side, Node *N) {
  child(Parent, Side) = N;
  if (N)
    N->_M_parent = Parent;
}

/// Hangs \p New, which may be null, where \p Old is.
static void replace(Node *Old, Node *New, Node &Header) {
  Node *Parent = Old->_M_parent;
  if (Parent != &Header)
    return attach(Parent, Parent->_M_right == Old, New);
  Header._M_parent = New;
  if (New)
    New->_M_parent = Parent;
}

/// Moves \p N down to \p Side.
static void rotate(Node *N, bool Side, Node &Header) {
  Node *Up = child(N, !Side);
  attach(N, !Side, child(Up, Side));
  replace(N, Up, Header);
  attach(Up, Side, N);
}

/// Mends the tree if the red node \p N has a red parent.
static void separateReds(Node *N, Node &Header) {
  while (N != Header._M_parent && isRed(N->_M_parent)) {
    Node *Parent = N->_M_parent;
    Node *Top = Parent->_M_parent;
    bool Side = Top->_M_right == Parent;
    Top->_M_color = _S_red;
    if (Node *Uncle = child(Top, !Side); isRed(Uncle)) {
      Parent->_M_color = Uncle->_M_color = _S_black;
      N = Top;
      continue;
    }
    if (N == child(Parent, !Side))
      rotate(Parent, Side, Header);
    child(Top, Side)->_M_color = _S_black;
    rotate(Top, !Side, Header);
    break;
  }
  Header._M_parent->_M_color = _S_black;
}

void std::_Rb_tree_insert_and_rebalance(bool GoesLeft, Node *New, Node *Parent,
                                        Node &Header) noexcept {
  bool Side = GoesLeft ? Left : Right;
  New->_M_color = _S_red;
  New->_M_left = New->_M_right = nullptr;
  attach(Parent, Side, New);
  if (Parent == &Header)
    Header._M_parent = Header._M_right = New;
  else if (Parent == child(&Header, Side))
    child(&Header, Side) = New;
  separateReds(New, Header);
}

/// Mends the tree if the paths through \p N, which may be null, lack one black
/// node.
static void restoreBlack(Node *N, Node *Parent, Node &Header) {
  for (; Parent != &Header && !isRed(N); N = Parent, Parent = N->_M_parent) {
    bool Side = Parent->_M_left != N;
    if (isRed(child(Parent, !Side))) {
      child(Parent, !Side)->_M_color = _S_black;
      Parent->_M_color = _S_red;
      rotate(Parent, Side, Header);
    }
    Node *Sibling = child(Parent, !Side);
    if (!isRed(child(Sibling, !Side))) {
      Sibling->_M_color = _S_red;
      if (!isRed(child(Sibling, Side)))
        continue;
      rotate(Sibling, !Side, Header);
      Sibling = Sibling->_M_parent;
    }
    Sibling->_M_color = Parent->_M_color;
    Parent->_M_color = child(Sibling, !Side)->_M_color = _S_black;
    return rotate(Parent, Side, Header);
  }
  if (N)
    N->_M_color = _S_black;
}

Node *std::_Rb_tree_rebalance_for_erase(Node *Old, Node &Header) noexcept {
  for (int Side = Left; Side <= Right; ++Side)
    if (child(&Header, Side) == Old) {
      Node *Inner = child(Old, !Side);
      child(&Header, Side) = Inner ? outermost(Inner, Side) : Old->_M_parent;
    }

  // Only a node with at most one child can be cut out. If `Old` has two, its
  // successor is, and then takes its place.
  Node *Cut =
      Old->_M_left && Old->_M_right ? outermost(Old->_M_right, Left) : Old;
  Node *Orphan = Cut->_M_left ? Cut->_M_left : Cut->_M_right;
  Node *Parent = Cut->_M_parent;
  bool LosesBlack = !isRed(Cut);
  replace(Cut, Orphan, Header);
  if (Cut != Old) {
    replace(Old, Cut, Header);
    attach(Cut, Left, Old->_M_left);
    attach(Cut, Right, Old->_M_right);
    Cut->_M_color = Old->_M_color;
  }
  if (LosesBlack)
    restoreBlack(Orphan, Parent == Old ? Cut : Parent, Header);
  return Old;
}
