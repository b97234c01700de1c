using System.Runtime.InteropServices;
using HierCache.Caching;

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
