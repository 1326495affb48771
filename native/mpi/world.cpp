// An error inside MPI ends the job through MPI's default handler, so no status is checked here.
#include "mpi/world.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"

namespace skewsolve::mpi {
namespace {

constexpr const char* rankFailed = "ERR_RANK_FAILED";
constexpr Size word = sizeof(double);

char* bytesIn(RawArray<double>& box, Size bytes) {
  box.resize((bytes + word - 1) / word);
  return reinterpret_cast<char*>(box.data());
}

/// Calls post(rank, offset, bytes) for pieces that MPI can count in an int. They arrive in order.
template <class Post>
void forEachPiece(const Messages& messages, Size itemBytes, const Post& post) {
  constexpr Size longest = Size{1} << 30;
  Size offset = 0;
  for (const Message& message : messages) {
    const Size end = offset + message.count * itemBytes;
    for (; offset < end; offset = std::min(offset + longest, end)) {
      post(message.rank, offset, static_cast<int>(std::min(longest, end - offset)));
    }
  }
}

}  // namespace

Size itemsIn(const Messages& messages) {
  return std::accumulate(messages.begin(), messages.end(), Size{0},
                         [](Size sum, const Message& message) { return sum + message.count; });
}

World& World::instance() {
  static World world;
  if (!world.allowsThreads_) {
    fail("ERR_UNSUPPORTED", "This MPI does not grant MPI_THREAD_FUNNELED, which is needed since ",
         "Node always runs several threads. Use an MPI that was built with thread support.");
  }
  if (world.isFinalized_) fail(code::disposed, "MPI has been finalized.");
  return world;
}

World::World() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  allowsThreads_ = provided >= MPI_THREAD_FUNNELED;
  if (!allowsThreads_) {
    MPI_Finalize();
    return;
  }
  MPI_Comm_dup(MPI_COMM_WORLD, &control_);
  MPI_Comm_dup(control_, &data_);
  MPI_Comm_rank(control_, &rank_);
  MPI_Comm_size(control_, &size_);
  sentTo_.resize(size_);
  awaitedFrom_.resize(size_);
  listenForAlarm();
}

void World::finalize() {
  MPI_Cancel(&alarm_);
  MPI_Wait(&alarm_, MPI_STATUS_IGNORE);
  MPI_Comm_free(&data_);
  MPI_Comm_free(&control_);
  isFinalized_ = true;
  MPI_Finalize();
}

void World::begin() {
  if (!current_.requests.empty()) fail(rankFailed, "An earlier exchange was left unfinished.");
  current_.sources.clear();
}

void World::post(Collective collective, double* outbox, double* inbox) {
  MPI_Request* request = &current_.requests.emplace_back();
  if (collective.kind == Kind::allToAll) {
    MPI_Ialltoall(outbox, 1, MPI_DOUBLE, inbox, 1, MPI_DOUBLE, data_, request);
  } else {
    MPI_Iallreduce(MPI_IN_PLACE, inbox, collective.count, MPI_DOUBLE,
                   collective.kind == Kind::sum ? MPI_SUM : MPI_MAX, data_, request);
  }
  latest_ = collective;
  ++collectivesBegun_;
}

void World::wait() {
  std::vector<MPI_Request>& requests = current_.requests;
  for (; !requests.empty(); requests.pop_back()) {
    while (requests.back() != MPI_REQUEST_NULL) {
      // A reduction that the alarm's sender finished was joined by all, and so will finish here.
      if (alarm_ == MPI_REQUEST_NULL && alarmedAfter_ <= reductionsDone_) {
        fail(rankFailed, "Another rank has failed or exited.");
      }
      MPI_Request either[] = {requests.back(), alarm_};
      int which = 0;
      MPI_Waitany(2, either, &which, MPI_STATUS_IGNORE);
      requests.back() = either[0];
      alarm_ = either[1];
    }
  }
}

double World::reduce(MPI_Op op, double* values, Size count, double passenger) {
  if (size_ == 1) return passenger;
  const Index total = checkedIndex(count + 1, "numbers in one reduction");
  begin();
  RawArray<double>& box = current_.inbox;
  box.assign(values, values + count);
  box.push_back(passenger);
  post({op == MPI_SUM ? Kind::sum : Kind::maximum, total}, nullptr, box.data());
  wait();
  ++reductionsDone_;
  std::copy_n(box.data(), count, values);
  return box.back();
}

void World::startExchange(const void* data, Size itemBytes, const Messages& outgoing,
                          const Messages& incoming) {
  begin();
  const Size outgoingBytes = itemsIn(outgoing) * itemBytes;
  current_.incomingBytes = itemsIn(incoming) * itemBytes;
  char* outbox = bytesIn(current_.outbox, outgoingBytes);
  char* inbox = bytesIn(current_.inbox, current_.incomingBytes);
  std::copy_n(static_cast<const char*>(data), outgoingBytes, outbox);
  forEachPiece(incoming, itemBytes, [&](int from, Size offset, int bytes) {
    current_.sources.push_back(from);
    MPI_Irecv(inbox + offset, bytes, MPI_BYTE, from, 0, data_, &current_.requests.emplace_back());
    ++awaitedFrom_[from];
  });
  forEachPiece(outgoing, itemBytes, [&](int to, Size offset, int bytes) {
    MPI_Isend(outbox + offset, bytes, MPI_BYTE, to, 0, data_, &current_.requests.emplace_back());
    ++sentTo_[to];
  });
}

void World::finishExchange(void* into, Size bytes) {
  if (bytes != current_.incomingBytes) fail(code::sizeMismatch, "Expected room for the messages.");
  wait();
  std::copy_n(bytesIn(current_.inbox, bytes), bytes, static_cast<char*>(into));
  // Boxes are kept for the next halo, but not at the size of a whole vector.
  constexpr Size mostKept = Size{1} << 24;
  if (bytesOf(current_.inbox, current_.outbox) > mostKept) current_ = {};
}

Messages World::incomingFor(const Messages& outgoing) {
  begin();
  current_.outbox.assign(size_, 0);
  current_.inbox.assign(size_, 0);
  for (const Message& message : outgoing) current_.outbox[message.rank] = message.count;
  post({Kind::allToAll, size_}, current_.outbox.data(), current_.inbox.data());
  wait();
  Messages incoming;
  for (int from = 0; from < size_; ++from) {
    const auto count = static_cast<Index>(current_.inbox[from]);
    if (count > 0) incoming.push_back({from, count});
  }
  return incoming;
}

void World::listenForAlarm() {
  MPI_Irecv(&alarmedAfter_, 1, MPI_INT64_T, (rank_ + size_ - 1) % size_, 0, control_, &alarm_);
}

/// Cancels the receives that are still open, and then takes in and drops every message that has
/// been sent to this rank, so that no send needs cancelling.
void World::endMessages() {
  std::vector<MPI_Request>& requests = current_.requests;
  for (std::size_t k = std::min(requests.size(), current_.sources.size()); k-- > 0;) {
    if (requests[k] == MPI_REQUEST_NULL) continue;
    MPI_Status status;
    int wasCancelled = 0;
    MPI_Cancel(&requests[k]);
    MPI_Wait(&requests[k], &status);
    MPI_Test_cancelled(&status, &wasCancelled);
    if (wasCancelled != 0) --awaitedFrom_[current_.sources[k]];
  }
  std::vector<Size> sentHere(size_);
  MPI_Alltoall(sentTo_.data(), 1, MPI_INT64_T, sentHere.data(), 1, MPI_INT64_T, control_);
  for (int from = 0; from < size_; ++from) {
    for (Size k = awaitedFrom_[from]; k < sentHere[from]; ++k) {
      MPI_Status status;
      int bytes = 0;
      MPI_Probe(from, 0, data_, &status);
      MPI_Get_count(&status, MPI_BYTE, &bytes);
      // Outside the memory budget, whose end may be the very reason for the roll call.
      std::vector<char> dropped(bytes);
      MPI_Recv(dropped.data(), bytes, MPI_BYTE, from, 0, data_, MPI_STATUS_IGNORE);
    }
    sentTo_[from] = awaitedFrom_[from] = 0;
  }
}

/// A collective cannot be cancelled, so the ranks that never reached one join it now. They lack at
/// most one, since none of these operations ends anywhere before all ranks have begun it.
void World::endOperations() {
  endMessages();
  Size most = collectivesBegun_;
  MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_INT64_T, MPI_MAX, control_);
  const bool isBehind = collectivesBegun_ < most;
  int shape[] = {isBehind ? 0 : static_cast<int>(latest_.kind), isBehind ? 0 : latest_.count};
  MPI_Allreduce(MPI_IN_PLACE, shape, std::size(shape), MPI_INT, MPI_MAX, control_);
  std::vector<double> zeros(isBehind ? 2 * Size{shape[1]} : 0);
  if (isBehind)
    post({static_cast<Kind>(shape[0]), shape[1]}, zeros.data() + shape[1], zeros.data());
  std::vector<MPI_Request>& requests = current_.requests;
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  current_ = {};
  collectivesBegun_ = reductionsDone_ = 0;
}

RollCall World::callRoll(Cause cause) {
  // The alarm goes round the ring: each rank sends exactly one, when it comes to the roll call.
  MPI_Send(&reductionsDone_, 1, MPI_INT64_T, (rank_ + 1) % size_, 0, control_);
  MPI_Wait(&alarm_, MPI_STATUS_IGNORE);

  const Size key = static_cast<Size>(cause) * size_ + rank_;
  Size least[] = {key, -key};
  MPI_Allreduce(MPI_IN_PLACE, least, std::size(least), MPI_INT64_T, MPI_MIN, control_);
  const RollCall result{static_cast<Cause>(least[0] / size_), static_cast<int>(least[0] % size_),
                        least[0] / size_ == -least[1] / size_};

  endOperations();
  listenForAlarm();
  return result;
}

}  // namespace skewsolve::mpi
