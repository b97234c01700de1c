namespace HierCache.Analysis.Traces;

/// <summary>What a trace's queries cost a cache of unlimited size. The properties are the fields of its JSON.</summary>
/// <param name="Requests">How many requests from the start were looked at. Gains are shares of these.</param>
/// <param name="SortGain">What <c>sortQuery</c> would add to the hit ratio.</param>
/// <param name="Parameters">The costliest first.</param>
internal sealed record QueryCosts(long Requests, double SortGain, IReadOnlyList<ParameterCost> Parameters);

/// <param name="Name">
/// As <c>ignoreQuery</c> takes it: one parameter, a family such as <c>utm_*</c>, or <c>*</c>.
/// </param>
/// <param name="Hits">The misses that would be hits if it alone were ignored.</param>
/// <param name="Gain">What that would add to the hit ratio.</param>
/// <param name="OtherSizeShare">
/// The share of those hits that would get a response of another size than was logged: a sign that it picks the content.
/// </param>
internal sealed record ParameterCost(string Name, long Hits, double Gain, double OtherSizeShare);
