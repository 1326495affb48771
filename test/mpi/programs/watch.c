// Loaded ahead of MPI, through its profiling interface. It reports the requests and the messages
// that are left over at MPI_Finalize. With DENY_THREADS set, it grants no thread support.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

static int pending;
/* Messages sent less messages received. */
static int surplus;

static int open_among(int count, const MPI_Request* requests) {
  int open = 0;
  for (int k = 0; k < count; ++k) open += requests[k] != MPI_REQUEST_NULL;
  return open;
}

int MPI_Init_thread(int* count, char*** words, int required, int* provided) {
  const int code = PMPI_Init_thread(count, words, required, provided);
  if (getenv("DENY_THREADS")) *provided = MPI_THREAD_SINGLE;
  return code;
}

int MPI_Send(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
  ++surplus;
  return PMPI_Send(data, count, type, to, tag, comm);
}

int MPI_Recv(void* data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
             MPI_Status* status) {
  --surplus;
  return PMPI_Recv(data, count, type, from, tag, comm, status);
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request* request) {
  ++pending, ++surplus;
  return PMPI_Isend(data, count, type, to, tag, comm, request);
}

int MPI_Irecv(void* data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
              MPI_Request* request) {
  ++pending, --surplus;
  return PMPI_Irecv(data, count, type, from, tag, comm, request);
}

int MPI_Iallreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op,
                   MPI_Comm comm, MPI_Request* request) {
  ++pending;
  return PMPI_Iallreduce(in, out, count, type, op, comm, request);
}

int MPI_Ialltoall(const void* in, int sent, MPI_Datatype sentType, void* out, int count,
                  MPI_Datatype type, MPI_Comm comm, MPI_Request* request) {
  ++pending;
  return PMPI_Ialltoall(in, sent, sentType, out, count, type, comm, request);
}

int MPI_Wait(MPI_Request* request, MPI_Status* wanted) {
  MPI_Status status;
  int cancelled = 0;
  pending -= open_among(1, request);
  const int code = PMPI_Wait(request, &status);
  PMPI_Test_cancelled(&status, &cancelled);
  surplus += cancelled;
  if (wanted != MPI_STATUS_IGNORE) *wanted = status;
  return code;
}

int MPI_Waitany(int count, MPI_Request* requests, int* which, MPI_Status* status) {
  pending -= open_among(count, requests) > 0;
  return PMPI_Waitany(count, requests, which, status);
}

int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  pending -= open_among(count, requests);
  return PMPI_Waitall(count, requests, statuses);
}

int MPI_Finalize(void) {
  PMPI_Allreduce(MPI_IN_PLACE, &surplus, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  printf("%d pending, %d unmatched\n", pending, surplus);
  fflush(stdout);
  return PMPI_Finalize();
}
