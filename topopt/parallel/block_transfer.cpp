#include "topopt/parallel/block_transfer.hpp"

namespace topopt_deflate::topopt {

BlockTransfer::BlockTransfer(const Processes& processes, const Blocks& held, const Blocks& wanted,
                             std::size_t components)
    : processes_(processes), components_(components), held_(held(processes.rank())), wanted_(wanted(processes.rank())) {
  for (int rank = 0; rank < processes.size(); ++rank) {
    if (rank == processes.rank()) continue;
    if (const fem::Block box = held_.within(wanted(rank)); box.size() > 0) receivers_.push_back({rank, box});
    if (const fem::Block box = wanted_.within(held(rank)); box.size() > 0) senders_.push_back({rank, box});
  }
}

std::vector<Processes::Message> BlockTransfer::trade(const std::vector<Route>& outward, const fem::Block& from,
                                                     std::span<const double> field,
                                                     const std::vector<Route>& inward) const {
  const auto messages_for = [&](const std::vector<Route>& routes) {
    std::vector<Processes::Message> messages;
    messages.reserve(routes.size());
    for (const auto& [rank, box] : routes) messages.push_back({rank, std::vector<double>(components_ * box.size())});
    return messages;
  };
  std::vector<Processes::Message> outgoing = messages_for(outward);
  std::vector<Processes::Message> incoming = messages_for(inward);
  for (std::size_t k = 0; k < outward.size(); ++k)
    copy_box(outward[k].box, from, field.data(), outward[k].box, outgoing[k].values.data(), components_);
  processes_.exchange(outgoing, incoming);
  return incoming;
}

void BlockTransfer::fetch(std::span<const double> held, std::span<double> wanted) const {
  const std::vector<Processes::Message> messages = trade(receivers_, held_, held, senders_);
  for (std::size_t k = 0; k < messages.size(); ++k)
    copy_box(senders_[k].box, senders_[k].box, messages[k].values.data(), wanted_, wanted.data(), components_);
  copy_box(held_.within(wanted_), held_, held.data(), wanted_, wanted.data(), components_);
}

void BlockTransfer::give_back(std::span<const double> wanted, std::span<double> held) const {
  const std::vector<Processes::Message> messages = trade(senders_, wanted_, wanted, receivers_);
  std::ranges::fill(held, 0.0);
  copy_box(held_.within(wanted_), wanted_, wanted.data(), held_, held.data(), components_);
  for (std::size_t k = 0; k < messages.size(); ++k) {
    const double* value = messages[k].values.data();
    receivers_[k].box.for_rows([&](const fem::Triple& first, std::size_t length) {
      for (double& sum : held.subspan(components_ * held_.index(first), components_ * length)) sum += *value++;
    });
  }
}

}  // namespace topopt_deflate::topopt
