using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Simulation.Replay;

namespace HierCache.Grains.Replay;

/// <summary>For caches that need answers: carries each round of a <see cref="WindowedReplay"/> as one call to each cache in it.</summary>
internal sealed class WindowedEngine : GrainEngine, ICaches
{
    private readonly WindowedReplay _replay;
    private readonly Func<TappedBatch, Task> _tap;
    private readonly Mailbox[] _mailboxes;
    private readonly SiblingQuery _survey;
    private readonly List<int> _called = [];

    public WindowedEngine(Run run, IGrainFactory grains, TimeSpan patience, Func<TappedBatch, Task> tap)
        : base(run, grains)
    {
        var design = run.Plan.Design;
        _replay = new WindowedReplay(design, run.Plan.Calibration.Window, this)
        {
            Tap = run.TapsMisses ? new MissTap(design.Tree) : null,
        };
        _tap = tap;
        _mailboxes = Array.ConvertAll(Caches, _ => new Mailbox());
        _survey = new SiblingQuery(design, Caches);
        Digests = new DigestInbox(Caches, patience);
    }

    public DigestInbox Digests { get; }

    protected override WalkContext Walks => _replay.Context;

    public override async Task ReplayAsync(Batch batch)
    {
        if (batch.StartsCounting)
        {
            await CallAsync(AllCaches, cache => Caches[cache].ResetCounts());
            Walks.ResetCounts();
        }

        await _replay.ReplayAsync(batch.Requests);
        if (_replay.Tap is { } misses)
            await _tap(
                new TappedBatch(
                    [.. misses.Take(batch.Requests).Select(level => new Records<Request>(level))],
                    batch.StartsCounting
                )
            );
    }

    public async ValueTask VisitAsync(Round round)
    {
        _called.Clear();
        foreach (var visit in round.Visits)
        {
            if (_mailboxes[visit.Cache].Post(visit))
                _called.Add(visit.Cache);
        }

        var replies = await Task.WhenAll(
            _called.Select(cache => Caches[cache].Visit(_mailboxes[cache].Send(), Digests.Heard(cache)))
        );
        for (var index = 0; index < replies.Length; index++)
            _mailboxes[_called[index]].Receive(replies[index]);
        for (var index = 0; index < round.Visits.Count; index++)
            round.Answers[index] = _mailboxes[round.Visits[index].Cache].NextAnswer(round.Victims);
    }

    public ValueTask QuerySiblingsAsync(Round asks) => new(_survey.AskAsync(asks.Visits));

    public bool Holds(int sibling, int ask, in Request request) => _survey.Holds(sibling, ask);

    public ValueTask<DigestUpdate> NextDigestAsync(int cache) => Digests.NextAsync(cache);

    /// <summary>One cache's part of a round: its visits going out, and its answers being read back in the same order.</summary>
    private sealed class Mailbox
    {
        private readonly List<Visit> _visits = [];
        private ReadOnlyMemory<Answer> _answers;
        private ReadOnlyMemory<Visit> _victims;

        /// <summary>True for the round's first visit.</summary>
        public bool Post(in Visit visit)
        {
            _visits.Add(visit);
            return _visits.Count == 1;
        }

        public Visit[] Send()
        {
            var visits = _visits.ToArray();
            _visits.Clear();
            return visits;
        }

        public void Receive(VisitReply reply) => (_answers, _victims) = (reply.Answers.Items, reply.Victims.Items);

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
