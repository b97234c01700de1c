namespace HierCache.Caching;

/// <summary>The options that a scenario gives a policy or a placement. A key that nobody asks for is an error.</summary>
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

/// <summary>What a policy needs beyond the requests themselves.</summary>
[Flags]
internal enum Requirement
{
    None = 0,

    /// <summary><see cref="Request.NextUse"/>, which only a replay can give.</summary>
    NextUse = 1,

    /// <summary>A delay or a bandwidth on the way to the origin.</summary>
    Links = 2,
}
