namespace HierCache.Scenarios.Http;

/// <summary>A message's header fields, by name.</summary>
internal interface IFields
{
    /// <summary>The field's lines joined by commas, or null if it is absent.</summary>
    string? this[string name] { get; }
}
