namespace HierCache.Caching;

/// <summary>The options that a scenario gives a policy or a placement. A key that is never read is an error.</summary>
internal interface ISettings
{
    double Number(string key, double fallback, double min, double max);

    int Count(string key, int fallback, int min, int max);

    /// <summary>A share from 0 to 1, written as 0.2 or 20%.</summary>
    double Share(string key, double fallback);

    /// <summary>One of <paramref name="choices"/>; the first is the default.</summary>
    string Choice(string key, params string[] choices);

    void Require(Requirement need);
}
