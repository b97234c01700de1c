namespace HierCache.Caching;

/// <summary>The user's input is wrong. The message is all that they see, so it names the place and the cause.</summary>
internal sealed class BadInputException(string message) : Exception(message);
