using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Simulation.Replay;

namespace HierCache.Grains.Replay;

/// <summary>
/// The engine for caches that need answers from one another. It carries each round of a <see cref="WindowedReplay"/>
/// as one call to each cache that the round visits.
/// </summary>
internal sealed class WindowedEngine : GrainEngine, ICaches
{
    private readonly WindowedReplay _replay;
    private readonly Func<TappedBatch, Task> _tap;
    private readonly Mailbox[] _mailboxes;
    private readonly SiblingQuery _siblings;
    private readonly List<int> _visitedCaches = [];

    public WindowedEngine(Run run, IGrainFactory grains, TimeSpan streamTimeout, Func<TappedBatch, Task> tap)
        : base(run, grains)
    {
        var design = run.Plan.Design;
        _replay = new WindowedReplay(design, run.Plan.Calibration.Window, this)
        {
            Tap = run.TapsMisses ? new MissTap(design.Tree) : null,
        };
        _tap = tap;
        _mailboxes = Array.ConvertAll(Caches, _ => new Mailbox());
        _siblings = new SiblingQuery(design, Caches);
        Digests = new DigestInbox(Caches, streamTimeout);
    }

    public DigestInbox Digests { get; }

    protected override WalkContext Walks => _replay.Context;

    public override async Task ReplayAsync(Batch batch)
    {
        if (batch.StartsCounting)
        {
            await CallEachAsync(AllCaches, cache => Caches[cache].ResetCounts());
            Walks.ResetCounts();
        }

        await _replay.ReplayAsync(batch.Requests);
        if (_replay.Tap is { } missTap)
        {
            var streams = missTap.Take(batch.Requests).Select(stream => new Records<Request>(stream));
            await _tap(new TappedBatch([.. streams], batch.StartsCounting));
        }
    }

    public async ValueTask VisitAsync(Round round)
    {
        _visitedCaches.Clear();
        foreach (var visit in round.Visits)
        {
            var mailbox = _mailboxes[visit.Cache];
            if (!mailbox.HasVisits)
                _visitedCaches.Add(visit.Cache);
            mailbox.Add(visit);
        }

        var replies = await Task.WhenAll(_visitedCaches.Select(SendVisitsAsync));
        for (var index = 0; index < replies.Length; index++)
            _mailboxes[_visitedCaches[index]].Receive(replies[index]);

        for (var index = 0; index < round.Visits.Count; index++)
        {
            var mailbox = _mailboxes[round.Visits[index].Cache];
            round.Answers[index] = mailbox.NextAnswer(round.Victims);
        }
    }

    public ValueTask QuerySiblingsAsync(Round queries) => new(_siblings.QueryAsync(queries.Visits));

    public bool Holds(int sibling, int query, in Request request) => _siblings.Holds(sibling, query);

    public ValueTask<DigestUpdate> NextDigestAsync(int cache) => Digests.NextAsync(cache);

    private Task<VisitReply> SendVisitsAsync(int cache)
    {
        var visits = _mailboxes[cache].TakeVisits();
        return Caches[cache].Visit(visits, Digests.AppliedCount(cache));
    }

    /// <summary>One cache's part of a round: the visits to send, and then their answers in the same order.</summary>
    private sealed class Mailbox
    {
        private readonly List<Visit> _visits = [];
        private ReadOnlyMemory<Answer> _answers;
        private ReadOnlyMemory<Visit> _victims;

        public bool HasVisits => _visits.Count > 0;

        public void Add(in Visit visit) => _visits.Add(visit);

        public Visit[] TakeVisits()
        {
            var visits = _visits.ToArray();
            _visits.Clear();
            return visits;
        }

        public void Receive(VisitReply reply)
        {
            _answers = reply.Answers.Items;
            _victims = reply.Victims.Items;
        }

        /// <summary>Takes the next answer, and adds its victims to the list.</summary>
        public Answer NextAnswer(List<Visit> victims)
        {
            var answer = _answers.Span[0];
            victims.AddRange(_victims.Span[..answer.Victims]);
            _answers = _answers[1..];
            _victims = _victims[answer.Victims..];
            return answer;
        }
    }
}
