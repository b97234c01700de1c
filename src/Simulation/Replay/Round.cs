using System.Runtime.InteropServices;
using HierCache.Caching;
using HierCache.Caching.Cooperation;

namespace HierCache.Simulation.Replay;

/// <summary>Visits that do not depend on one another's answers. Each cache must take its own in this order.</summary>
internal sealed class Round
{
    private Answer[] _answers = new Answer[16];

    public List<Visit> Visits { get; private set; } = [];

    /// <summary>Filled by the caches, in the order of the visits that caused them.</summary>
    public List<Visit> Victims { get; private set; } = [];

    /// <summary>One for each visit, filled by the caches.</summary>
    public Span<Answer> Answers
    {
        get
        {
            if (_answers.Length < Visits.Count)
                _answers = new Answer[2 * Visits.Count];
            return _answers.AsSpan(0, Visits.Count);
        }
    }

    public ReadOnlySpan<Visit> VisitSpan => CollectionsMarshal.AsSpan(Visits);

    /// <summary>Makes the victims the next visits.</summary>
    public void FollowVictims()
    {
        (Visits, Victims) = (Victims, Visits);
        Victims.Clear();
    }
}

/// <summary>The caches as <see cref="WindowedReplay"/> reaches them: in this process, or as grains.</summary>
internal interface ICaches
{
    ValueTask VisitAsync(Round round);

    /// <summary>Finds out which siblings of each visit's cache hold its object, ready for <see cref="Holds"/>.</summary>
    ValueTask QuerySiblingsAsync(Round asks);

    /// <summary>Whether the sibling held the object of the last survey's visit at that index.</summary>
    bool Holds(int sibling, int ask, in Request request);

    /// <summary>The cache's next update. It has been published, but may still be on its way.</summary>
    ValueTask<DigestUpdate> NextDigestAsync(int cache);
}
