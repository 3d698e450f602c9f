//===- List.cpp - The links of std::list ----------------------------------===//
//
// A list is a ring of nodes, one of which is its header.
//
//===----------------------------------------------------------------------===//

#include <list>

using Node = std::__detail::_List_node_base;

static void link(Node *First, Node *Second) {
  First->_M_next = Second;
  Second->_M_prev = First;
}

void Node::_M_hook(Node *Position) noexcept {
  Node *Before = Position->_M_prev;
  link(Before, this);
  link(this, Position);
}

void Node::_M_unhook() noexcept { link(_M_prev, _M_next); }

/// Moves the nodes from \p First up to \p End in front of this one.
void Node::_M_transfer(Node *First, Node *End) noexcept {
  if (this == End)
    return;
  Node *Last = End->_M_prev;
  link(First->_M_prev, End);
  link(_M_prev, First);
  link(Last, this);
}

void Node::_M_reverse() noexcept {
  Node *Each = this;
  do {
    std::swap(Each->_M_next, Each->_M_prev);
    Each = Each->_M_prev;
  } while (Each != this);
}

/// Makes \p Header that of the ring that \p Old had, with the links \p Ends.
static void adopt(Node *Header, Node Ends, const Node *Old) {
  if (Ends._M_next == Old)
    return link(Header, Header);
  link(Header, Ends._M_next);
  link(Ends._M_prev, Header);
}

void Node::swap(Node &A, Node &B) noexcept {
  Node EndsOfA = A;
  adopt(&A, B, &B);
  adopt(&B, EndsOfA, &A);
}
